using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The pictures of <see cref="BiraletPaper"/>.</summary>
internal static class BiraletPlots
{
    private static readonly Axis Error = new("Position error", "km") { Log = true };

    /// <summary>The paper's figure 5.</summary>
    public static void Visibility(Reproduction run, Simulator simulator, Dictionary<string, int> passes)
    {
        run.Plot(
            "visibility",
            new(
                "Which objects the radar sees in a week",
                new("Perigee height", "km"),
                new("Inclination", "°"),
                [
                    new Points("seen", Orbits(seen: true)) { Radius = 1.5 },
                    new Points("never seen", Orbits(seen: false)) { Radius = 3 },
                ]
            )
        );
        int most = passes.Values.DefaultIfEmpty().Max();
        run.Plot(
            "passes",
            new(
                "Detectable passes in a week",
                new("Passes"),
                new("Objects"),
                [
                    new Bars(
                        "",
                        [
                            .. Enumerable
                                .Range(0, most / 2 + 1)
                                .Select(bin =>
                                    (2.0 * bin, 2.0 * bin + 2, (double)passes.Values.Count(count => count / 2 == bin))
                                ),
                        ]
                    ),
                ]
            )
        );

        (double, double)[] Orbits(bool seen) =>
            [
                .. simulator
                    .Objects.Where(body => passes.ContainsKey(body.Name) == seen)
                    .Select(body => body.State)
                    .Select(state =>
                        (
                            (Equinoctial.From(state).PerigeeRadius - Constants.EarthRadius) / 1000,
                            state.Position.Cross(state.Velocity).AngleTo(Vector3d.UnitZ) / Constants.Degree
                        )
                    ),
            ];
    }

    public static void Errors(Reproduction run, string name, string subtitle, Outcome[] outcomes) =>
        run.Plot(
            name,
            new(
                "Errors at the week's end",
                Error,
                new("Objects within it", "%") { Min = 0, Max = 100 },
                [
                    .. Enum.GetValues<MeasurementSet>()
                        .SelectMany(set =>
                            Pair(
                                set,
                                Shares(outcomes.Select(o => o.Fusion), set),
                                Shares(outcomes.Select(o => o.AsPublished), set)
                            )
                        ),
                ]
            )
            {
                Subtitle = subtitle,
            }
        );

    public static void Tasking(Reproduction run, IEnumerable<(string Label, Outcome[] Outcomes)> results) =>
        run.Plot(
            "tasking",
            new(
                "What 355 passes buy",
                Error,
                new("Objects within it") { Min = 0 },
                [
                    .. results.Select(result => new Line(
                        result.Label,
                        Counts(result.Outcomes.Select(o => o.Fusion[MeasurementSet.RangeAndDoppler]))
                    )),
                ]
            )
            {
                Subtitle = "Range and Doppler, at the week's end",
            }
        );

    /// <summary>
    /// The first pass of the object that is scheduled most, and its errors through the week, as in the paper's table 2
    /// and figure 6.
    /// </summary>
    public static void Sample(Reproduction run, Simulator simulator, List<Opportunity> schedule)
    {
        if (schedule.GroupBy(pass => pass.Object).MaxBy(passes => passes.Count()) is not { } chosen)
        {
            return;
        }

        ObjectHistory history = simulator.Follow(simulator.Objects.First(body => body.Name == chosen.Key));
        SimulatedPass[] passes = [.. history.Passes.Where(pass => chosen.Any(offer => offer.Index == pass.Index))];
        SimulatedPass first = passes[0];
        double hertz = -((BistaticRadar)first.Sensor).Frequency / Constants.SpeedOfLight;
        using (CsvWriter csv = run.Folder.CreateTable("sample-pass.csv", ObservationTable.Header))
        {
            first.Observations.ToList().ForEach(observation => ObservationTable.Write(csv, observation));
        }

        Pass("sample-doppler", new("Doppler shift", "kHz"), o => hertz * o.RangeRate!.Value / 1000);
        Pass("sample-snr", new("Signal to noise", "dB"), o => o.SnrDb!.Value);

        Epoch start = simulator.Stage.Start;
        Epoch[] times =
        [
            .. Enumerable
                .Range(1, 28)
                .Select(i => start + simulator.Stage.Scenario.Duration * i / 28)
                .Concat(passes.SelectMany(pass => new[] { pass.Start - 1, pass.End }))
                .Order(),
        ];
        var courses = Enum.GetValues<MeasurementSet>()
            .ToDictionary(set => set, set => new Campaign(simulator).Course(history, passes, set, times).ToArray());
        run.Plot(
            "sample-errors",
            new(
                $"Object {chosen.Key} through the week",
                new("Time", "days"),
                Error,
                [
                    .. courses.SelectMany(course =>
                        Pair(
                            course.Key,
                            [
                                .. course.Value.Select(at =>
                                    ((at.Time - start) / Constants.Day, at.Fusion.Position / 1000)
                                ),
                            ],
                            [
                                .. course.Value.Select(at =>
                                    ((at.Time - start) / Constants.Day, at.AsPublished.Position / 1000)
                                ),
                            ]
                        )
                    ),
                ]
            )
            {
                Subtitle = $"Passes: {passes.Length}",
            }
        );
        if (courses[MeasurementSet.Doppler].Where(at => at.Time == first.End).ToArray() is [var (_, ours, theirs), ..])
        {
            run.Result(
                "sample pass, Doppler alone",
                "position error after it (km)",
                0.246,
                theirs.Position / 1000,
                ours.Position / 1000
            );
            run.Result(
                "sample pass, Doppler alone",
                "position sigma after it (km)",
                2.86,
                theirs.PositionSigma / 1000,
                ours.PositionSigma / 1000
            );
            run.Note(
                $"The sample pass is of object {chosen.Key}, the one scheduled most; the paper's is of object 730."
            );
        }

        void Pass(string name, Axis axis, Func<Observation, double> value) =>
            run.Plot(
                name,
                new(
                    $"A pass of object {chosen.Key}",
                    new("Time", "s"),
                    axis,
                    [
                        new Points("", [.. first.Observations.Select(o => (o.Time - first.Start, value(o)))])
                        {
                            Radius = 3.5,
                        },
                    ]
                )
                {
                    Subtitle = $"From {first.Start}",
                }
            );
    }

    /// <summary>Fusion's line, and in the same colour the paper's filter's, dashed.</summary>
    private static IEnumerable<Layer> Pair(MeasurementSet set, (double, double)[] ours, (double, double)[] theirs) =>
        new[]
        {
            new Line(BiraletPaper.Label(set), ours) { Colour = (Colour)(int)set },
            new Line($"{BiraletPaper.Label(set)}, as published", theirs)
            {
                Colour = (Colour)(int)set,
                Stroke = Stroke.Dashed,
            },
        }.Where(line => line.Values.Any());

    private static (double, double)[] Counts(IEnumerable<Miss> misses) =>
        [.. misses.Select(miss => miss.Position / 1000).Order().Select((error, i) => (error, i + 1.0))];

    private static (double, double)[] Shares(
        IEnumerable<IReadOnlyDictionary<MeasurementSet, Miss>> outcomes,
        MeasurementSet set
    )
    {
        (double Error, double Count)[] counts = Counts(
            outcomes.Where(outcome => outcome.ContainsKey(set)).Select(outcome => outcome[set])
        );
        return [.. counts.Select(point => (point.Error, 100 * point.Count / counts.Length))];
    }
}
