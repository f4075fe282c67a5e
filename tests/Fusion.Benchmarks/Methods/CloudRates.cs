using Fusion.Astrodynamics;
using Fusion.Clouds;
using Fusion.Simulation;
using static Fusion.Benchmarks.Played;

namespace Fusion.Benchmarks;

/// <summary>How often a cloud's widths and its date are right, over random breakups.</summary>
internal static class CloudRates
{
    private const int Cases = 60;
    private const double Minute = 60;

    /// <summary>About 55 fragments, and about 21.</summary>
    private const double UsualSmallest = 0.25;
    private const double SparseSmallest = 0.45;

    /// <summary>Each cloud passes three radars, the first within half an hour or only after two to four.</summary>
    public static void Extents()
    {
        foreach (bool isLate in (bool[])[false, true])
        {
            Dictionary<string, double[]>[] cases = [.. Enumerable.Range(0, Cases).Select(i => Widths(i, isLate))];
            Console.WriteLine(isLate ? "first seen after 2 to 4 hours" : "first seen after 5 to 30 minutes");
            foreach (string way in cases[0].Keys)
            {
                double[] all = [.. cases.SelectMany(one => one[way]).Order()];
                Console.WriteLine(
                    $"  {way}: all six widths within 0.7 to 1.3 in {Share(cases, one => one[way].All(IsNear))}; "
                        + $"nine widths in ten {all[all.Length / 20]:F2} to {all[^(all.Length / 20)]:F2}"
                );
            }
        }

        static bool IsNear(double width) => width is >= 0.7 and <= 1.3;
    }

    /// <summary>
    /// Each cloud passes one radar, 2 minutes to 12 hours after its event, and another a revolution on.
    /// </summary>
    public static void Dating()
    {
        (BreakupDate? First, BreakupDate? Last)[] cases = [.. Enumerable.Range(0, Cases).Select(Date)];
        Console.WriteLine($"found: {Share(cases, one => one.First is not null)}");
        Print("as first given", [.. cases.Select(one => one.First).OfType<BreakupDate>()]);
        Print("at the end", [.. cases.Select(one => one.Last).OfType<BreakupDate>()]);

        static void Print(string when, BreakupDate[] dates)
        {
            Epoch truth = RandomBreakup.Event;
            double[] errors = [.. dates.Select(date => Math.Abs(date.Time - truth)).Order()];
            double[] spans = [.. dates.Select(date => date.Span).Order()];
            Console.WriteLine(
                $"  {when}: within 30 s {Share(errors, error => error <= 30)}; "
                    + $"inside its span {Share(dates, date => !(truth < date.From) && truth <= date.To)}; "
                    + $"median error {errors[errors.Length / 2]:F0} s, and span {spans[spans.Length / 2]:F0} s"
            );
        }
    }

    private static Dictionary<string, double[]> Widths(int index, bool isLate)
    {
        var draws = new RandomStream(index, "extent");
        double first = (isLate ? draws.Uniform(120, 240) : draws.Uniform(5, 30)) * Minute;
        double second = first + draws.Uniform(20, 60) * Minute;
        var world = new RandomBreakup(draws, UsualSmallest, first, second, second + draws.Uniform(20, 60) * Minute);
        CloudModel model = RandomBreakup.Model;
        List<Scan> scans = Scan.Of(world.Sightings, Earth.Nominal);
        CloudShape start = CloudShape.Of(world.Origin);
        Cloud cloud = new CloudTracker(model).Step(Cloud.Open(world.Origin), world.Sightings, []).Cloud;
        return new()
        {
            ["the first guess"] = world.Widths(start.At(world.End, model.Forces)),
            ["group filter alone"] = Alone(model, 1),
            ["from a quarter of that width"] = Alone(model, 0.25),
            ["from four times that width"] = Alone(model, 4),
            ["closed form alone"] = Alone(model with { Particles = 0 }, 1),
            ["with members"] = world.Widths(cloud.At(world.End, model.Forces).Shape),
        };

        double[] Alone(CloudModel filtered, double factor)
        {
            var group = new GroupState(start with { Extent = factor * factor * start.Extent });
            Dictionary<string, Coverage> coverages = [];
            foreach (Scan scan in scans)
            {
                coverages[scan.Station] = coverages.GetValueOrDefault(scan.Station, Coverage.Usual).With(scan);
                group = new GroupFilter(filtered).Update(group, scan, coverages[scan.Station], index);
            }

            return world.Widths(group.Shape.At(world.End, model.Forces));
        }
    }

    private static (BreakupDate? First, BreakupDate? Last) Date(int index)
    {
        var draws = new RandomStream(index, "dating");
        double age = 2 * Minute * Math.Pow(360, draws.Uniform());
        var world = new RandomBreakup(draws, index % 2 == 0 ? UsualSmallest : SparseSmallest, age, age + 100 * Minute);
        WatchStep watched = world.Watch(world.Sightings);
        if (watched.State.Clouds is not [{ Kind: CloudKind.Breakup } origin])
        {
            return (null, null);
        }

        Cloud cloud = Cloud.Open(origin);
        cloud = origin.Date!.IsSharp
            ? cloud
            : new CloudTracker(RandomBreakup.Model).Step(cloud, watched.Offered, []).Cloud;
        return (origin.Date, cloud.Date(RandomBreakup.Model.Forces));
    }
}
