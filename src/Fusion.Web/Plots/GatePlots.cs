using Fusion.Characterization;

namespace Fusion.Web;

/// <summary>The weights of a gate's banks, and of its heaviest experts, over time.</summary>
internal static class GatePlots
{
    /// <summary>A longer history is thinned to the times at which each line is highest and lowest.</summary>
    private const int MostTimes = 400;

    /// <summary>More lines than this cannot be told apart.</summary>
    private const int MostLines = 5;

    /// <summary>A bank or expert that never passes this weight gets no line.</summary>
    private const double LeastWeight = 0.15;

    private static readonly Axis Weight = new("Weight")
    {
        Min = -0.03,
        Max = 1.05,
        Step = 0.25,
    };

    public static (Plot? Banks, Plot? Experts) Dynamics(ImmutableArray<Activity> passes)
    {
        Moment[] banks =
        [
            .. passes.Select(pass => new Moment(pass.Time, [.. pass.ByBank().Select(b => (b.Bank, b.Weight))])),
        ];
        Moment[] experts =
        [
            .. passes.Select(pass => new Moment(
                pass.Time,
                [.. DynamicsExperts.Seats.Select(seat => seat.Name).Zip(pass.Weights())]
            )),
        ];
        return (
            Lines("Banks of dynamics", "The gate's weights after each pass", Axis.Time, banks),
            Lines("Experts of dynamics", "The heaviest; noise is in m²/s³", Axis.Time, experts)
        );
    }

    public static (Plot? Banks, Plot? Experts) Looks(IReadOnlyList<V1.Verdict> verdicts, Axis time)
    {
        return (
            Lines("Banks of looks", "The gate's weights after each magnitude", time, Moments(v => v.Banks)),
            Lines("Experts of looks", "The heaviest", time, Moments(v => v.Experts))
        );

        Moment[] Moments(Func<V1.Verdict, IEnumerable<V1.NamedWeight>> part) =>
            [
                .. verdicts
                    .Where(verdict => verdict.Banks.Count > 0)
                    .Select(v => new Moment(v.Time.ToEpoch(), [.. part(v).Select(w => (w.Name, (double)w.Weight))])),
            ];
    }

    private static Plot? Lines(string title, string subtitle, Axis time, Moment[] moments)
    {
        // A burn leads for one pass alone, so an expert is ranked by its peak as well as by its mean.
        IEnumerable<string> names = moments
            .SelectMany(moment => moment.Weights)
            .GroupBy(one => one.Name, one => one.Weight)
            .Where(weights => weights.Max() > LeastWeight)
            .OrderByDescending(weights => weights.Max() + weights.Sum() / moments.Length)
            .Take(MostLines)
            .Select(weights => weights.Key)
            .Order(StringComparer.Ordinal);
        List<Layer> layers = [];
        foreach (var (index, name) in names.Index())
        {
            (double X, double Y)[] values = [.. Thin([.. moments.Select(moment => moment.Point(name))])];
            layers.Add(new Line(name, values) { Colour = (Colour)index });
            layers.Add(new Points("", values) { Colour = (Colour)index, Radius = 1.8 });
        }

        return layers.Count == 0 ? null : new(title, time, Weight, layers) { Subtitle = subtitle };
    }

    private static IEnumerable<(double X, double Y)> Thin((double X, double Y)[] values) =>
        values.Length <= MostTimes
            ? values
            : values
                .Chunk(2 * values.Length / MostTimes + 1)
                .SelectMany(part => new[] { part.MinBy(point => point.Y), part.MaxBy(point => point.Y) }.Order());

    private sealed record Moment(Epoch Time, (string Name, double Weight)[] Weights)
    {
        public (double X, double Y) Point(string name) =>
            (TimeAxis.Value(Time), Array.Find(Weights, one => one.Name == name).Weight);
    }
}
