using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Tracking;
using static System.FormattableString;

namespace Fusion.Cli.Tests;

/// <summary><c>fusion track</c> on what a radio amateur has: a folder of strf's curves.</summary>
public sealed class ObserversFilesTests : IDisposable
{
    private const double RestFrequency = 437_153_210;
    private static readonly Epoch Start = Epoch.Parse("2019-07-26");
    private static readonly State<Gcrf> Truth = new(Start, new(7.1e6, 0, 0), new(0, 1000, 7430));

    private readonly Scratch _scratch = new();
    private readonly StringWriter _out = new();
    private readonly StringWriter _errors = new();

    public void Dispose()
    {
        _scratch.Dispose();
        _out.Dispose();
        _errors.Dispose();
    }

    /// <summary>The prior is 5 km off, and the curves have no noise.</summary>
    [Theory]
    [InlineData("--rest-frequency=437153210")]
    [InlineData("--strict")]
    public async Task Doppler_curves_fix_an_orbit_with_the_rest_frequency_known_or_not(string option)
    {
        Assert.Equal(0, await TrackAsync(option));
        State<Gcrf> found = new InputReader(Earth.Nominal)
            .Read(InputFile.FromPath(_scratch["out/states.csv"]))
            .OfType<PriorItem>()
            .Single()
            .Prior.State!.Value;
        Assert.InRange((found.Position - At(found.Epoch).Position).Length, 0, 100);
        Assert.Equal(option == "--strict", $"{_errors}".Contains("is estimated in each pass"));
    }

    [Fact]
    public async Task Tables_of_the_environment_that_end_early_or_hold_a_burst_get_notices()
    {
        string weather =
            "DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81\n2019-07-22,5,70,70\n2019-07-23,5,707,70\n2019-07-24,5,70,70\n";
        Assert.Equal(
            0,
            await TrackAsync(
                $"--space-weather={_scratch.Write("weather.csv", weather)}",
                $"--eop={_scratch.Write("eop.txt", "2019 7 25 58689 0 0 0\nsee below\n2019 7 27 58691 0 0 0\n")}"
            )
        );
        Assert.Contains("eop.txt:2: the line \"see below\" is not used", $"{_errors}");
        Assert.Contains("no Earth orientation for 2019-07-26", $"{_errors}");
        Assert.Contains("file has no rows for 2019-07-26", $"{_errors}");
        Assert.Contains("2019-07-23 is 707.0, which is taken for a solar radio burst; 70.0", $"{_errors}");
    }

    private static State<Gcrf> At(Epoch time) =>
        Flight.Propagate(TrackingModel.Default.Forces, Start, new(Truth.Position, Truth.Velocity), time)!.Value;

    /// <summary>
    /// One pass of six minutes over each of six sites, which lie east and west of the ground track in turn.
    /// </summary>
    private Task<int> TrackAsync(params string[] options)
    {
        Directory.CreateDirectory(_scratch["curves"]);
        string sites = "";
        for (int site = 1; site <= 6; site++)
        {
            Epoch peak = Start + 2500 * site;
            Vector3d below = At(peak).To<Itrf>(Earth.Nominal).Position.Unit();
            double latitude = Math.Round(Math.Asin(below.Z) / Constants.Degree, 4);
            double longitude = Math.Round(
                Math.Atan2(below.Y, below.X) / Constants.Degree + (site % 2 == 0 ? 6 : -6),
                4
            );
            var station = new Station("", new(latitude * Constants.Degree, longitude * Constants.Degree, 0));
            sites += Invariant($"{site},{latitude},{longitude},1\n");
            IEnumerable<string> points = Enumerable
                .Range(-9, 19)
                .Select(step => Point(station, site, peak + 20 * step));
            _scratch.Write($"curves/{site}.dat", string.Concat(points));
        }

        string prior =
            $"{CatalogTable.StateHeader},position_sigma_m,velocity_sigma_m_s,ballistic_m2_kg,srp_m2_kg\n"
            + $"5,{Start},7.1e6,3000,4000,0,1000,7430,5000,5,0,0\n";
        return Tool.RunAsync(
            [
                "track",
                _scratch["curves"],
                "--tag=5",
                $"--stations={_scratch.Write("sites.csv", "name,lat_deg,lon_deg,range_rate_sigma_m_s\n" + sites)}",
                $"--catalog={_scratch.Write("prior.csv", prior)}",
                $"--out={_scratch["out"]}",
                .. options,
            ],
            new(_out, _errors),
            _ => null
        );
    }

    private static string Point(Station station, int site, Epoch time)
    {
        const double moment = 0.1;
        double rate = (Distance(time + moment) - Distance(time - moment)) / (2 * moment);
        double frequency = RestFrequency * (1 - rate / Constants.SpeedOfLight);
        return Invariant($"{58690 + (time - Start) / Constants.Day:F10} {frequency:F3} 5.0 {site}\n");

        double Distance(Epoch reception) =>
            new SignalPath(Earth.Nominal, reception, station).See(At(reception)).Distance;
    }
}
