using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The pictures of <see cref="BiraletPaper"/>.</summary>
internal static class BiraletPlots
{
    /// <summary>The histogram's bins are this many passes wide.</summary>
    private const int PassesPerBin = 2;

    /// <summary>The sample object's error is drawn every six hours of the week, and either side of each pass.</summary>
    private const int SamplesPerWeek = 28;

    private static readonly Axis ErrorAxis = new("Position error", "km") { Log = true };

    /// <summary>The paper's figure 5.</summary>
    /// <param name="passes">By object, for those that have any.</param>
    public static void Visibility(Reproduction run, Simulator simulator, Dictionary<string, int> passes)
    {
        Layer[] orbits =
        [
            new Points("seen", Orbits(seen: true)) { Radius = 1.5 },
            new Points("never seen", Orbits(seen: false)) { Radius = 3 },
        ];
        run.Plot(
            "visibility",
            new("Which objects the radar sees in a week", new("Perigee height", "km"), new("Inclination", "°"), orbits)
        );

        int bins = passes.Values.DefaultIfEmpty().Max() / PassesPerBin + 1;
        var histogram = new Bars("", [.. Enumerable.Range(0, bins).Select(Bar)]);
        run.Plot("passes", new("Detectable passes in a week", new("Passes"), new("Objects"), [histogram]));

        (double, double)[] Orbits(bool seen) =>
            [
                .. simulator
                    .Objects.Where(body => passes.ContainsKey(body.Name) == seen)
                    .Select(body => PerigeeAndInclination(body.State)),
            ];

        (double From, double To, double Objects) Bar(int bin) =>
            (PassesPerBin * bin, PassesPerBin * (bin + 1), passes.Values.Count(count => count / PassesPerBin == bin));
    }

    public static void Errors(Reproduction run, string name, string subtitle, Outcome[] outcomes)
    {
        List<Layer> lines = [];
        foreach (MeasurementSet set in Enum.GetValues<MeasurementSet>())
        {
            var fusion = CumulativePercent(outcomes.Select(outcome => outcome.Fusion), set);
            var asPublished = CumulativePercent(outcomes.Select(outcome => outcome.AsPublished), set);
            lines.AddRange(LinePair(set, fusion, asPublished));
        }

        var share = new Axis("Objects within it", "%") { Min = 0, Max = 100 };
        run.Plot(name, new("Errors at the week's end", ErrorAxis, share, lines) { Subtitle = subtitle });
    }

    public static void Tasking(Reproduction run, IEnumerable<(string Label, Outcome[] Outcomes)> results)
    {
        List<Layer> lines = [];
        foreach ((string label, Outcome[] outcomes) in results)
        {
            IEnumerable<OrbitError> errors = outcomes.Select(outcome => outcome.Fusion[MeasurementSet.RangeAndDoppler]);
            lines.Add(new Line(label, CumulativeCount(errors)));
        }

        var count = new Axis("Objects within it") { Min = 0 };
        run.Plot(
            "tasking",
            new("What 355 passes buy", ErrorAxis, count, lines) { Subtitle = "Range and Doppler, at the week's end" }
        );
    }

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

        ObjectHistory history = simulator.Observe(simulator.Objects.First(body => body.Name == chosen.Key));
        SimulatedPass[] passes = [.. history.Passes.Where(pass => chosen.Any(offer => offer.Index == pass.Index))];
        SamplePass(run, passes[0]);
        SampleErrors(run, simulator, history, passes);
    }

    private static void SamplePass(Reproduction run, SimulatedPass pass)
    {
        using (CsvWriter table = run.Folder.CreateTable("sample-pass.csv", ObservationTable.Header))
        {
            foreach (Observation observation in pass.Observations)
            {
                ObservationTable.Write(table, observation);
            }
        }

        double hertzPerRangeRate = -((BistaticRadar)pass.Sensor).Frequency / Constants.SpeedOfLight;
        Draw("sample-doppler", new("Doppler shift", "kHz"), point => hertzPerRangeRate * point.RangeRate!.Value / 1000);
        Draw("sample-snr", new("Signal to noise", "dB"), point => point.SnrDb!.Value);

        void Draw(string name, Axis axis, Func<Observation, double> value)
        {
            var points = new Points("", [.. pass.Observations.Select(point => (point.Time - pass.Start, value(point)))])
            {
                Radius = 3.5,
            };
            run.Plot(
                name,
                new($"A pass of object {pass.Body.Name}", new("Time", "s"), axis, [points])
                {
                    Subtitle = $"From {pass.Start}",
                }
            );
        }
    }

    private static void SampleErrors(
        Reproduction run,
        Simulator simulator,
        ObjectHistory history,
        SimulatedPass[] passes
    )
    {
        Epoch start = simulator.Stage.Start;
        double week = simulator.Stage.Scenario.Duration;
        IEnumerable<Epoch> regular = Enumerable.Range(1, SamplesPerWeek).Select(i => start + week * i / SamplesPerWeek);
        IEnumerable<Epoch> aroundPasses = passes.SelectMany(pass => new[] { pass.Start - 1, pass.End });
        Epoch[] times = [.. regular.Concat(aroundPasses).Order()];
        var courses = Enum.GetValues<MeasurementSet>()
            .ToDictionary(set => set, set => new Campaign(simulator).Course(history, passes, set, times).ToArray());

        List<Layer> lines = [];
        foreach (var (set, course) in courses)
        {
            (double, double)[] fusion = [.. course.Select(at => DayAndKilometres(at.Time, at.Fusion))];
            (double, double)[] asPublished = [.. course.Select(at => DayAndKilometres(at.Time, at.AsPublished))];
            lines.AddRange(LinePair(set, fusion, asPublished));
        }

        string name = history.Body.Name;
        run.Plot(
            "sample-errors",
            new($"Object {name} through the week", new("Time", "days"), ErrorAxis, lines)
            {
                Subtitle = $"Passes: {passes.Length}",
            }
        );

        foreach (var after in courses[MeasurementSet.Doppler].Where(at => at.Time == passes[0].End).Take(1))
        {
            const string Experiment = "sample pass, Doppler alone";
            run.Result(
                Experiment,
                "position error after it (km)",
                paper: 0.246,
                after.AsPublished.Position / 1000,
                after.Fusion.Position / 1000
            );
            run.Result(
                Experiment,
                "position sigma after it (km)",
                paper: 2.86,
                after.AsPublished.PositionSigma / 1000,
                after.Fusion.PositionSigma / 1000
            );
            run.Note($"The sample pass is of object {name}, the one scheduled most; the paper's is of object 730.");
        }

        (double, double) DayAndKilometres(Epoch time, OrbitError error) =>
            ((time - start) / Constants.Day, error.Position / 1000);
    }

    private static (double PerigeeKm, double InclinationDeg) PerigeeAndInclination(State<Gcrf> state)
    {
        double perigeeHeight = Equinoctial.From(state).PerigeeRadius - Constants.EarthRadius;
        double inclination = state.Position.Cross(state.Velocity).AngleTo(Vector3d.UnitZ);
        return (perigeeHeight / 1000, inclination / Constants.Degree);
    }

    /// <summary>Fusion's line, and in the same colour the paper's filter's, dashed.</summary>
    private static IEnumerable<Layer> LinePair(
        MeasurementSet set,
        (double, double)[] fusion,
        (double, double)[] asPublished
    )
    {
        string label = BiraletPaper.Label(set);
        var colour = (Colour)(int)set;
        Line[] lines =
        [
            new(label, fusion) { Colour = colour },
            new($"{label}, as published", asPublished) { Colour = colour, Stroke = Stroke.Dashed },
        ];
        return lines.Where(line => line.Values.Any());
    }

    /// <summary>For each error, how many objects have one as small.</summary>
    private static (double ErrorKm, double Count)[] CumulativeCount(IEnumerable<OrbitError> errors) =>
        [.. errors.Select(error => error.Position / 1000).Order().Select((errorKm, i) => (errorKm, i + 1.0))];

    private static (double ErrorKm, double Percent)[] CumulativePercent(
        IEnumerable<IReadOnlyDictionary<MeasurementSet, OrbitError>> outcomes,
        MeasurementSet set
    )
    {
        var counts = CumulativeCount(
            outcomes.Where(outcome => outcome.ContainsKey(set)).Select(outcome => outcome[set])
        );
        return [.. counts.Select(point => (point.ErrorKm, 100 * point.Count / counts.Length))];
    }
}
