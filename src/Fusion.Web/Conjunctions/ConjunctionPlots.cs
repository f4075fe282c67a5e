using Fusion.Conjunctions;

namespace Fusion.Web;

/// <summary>The pictures of one encounter.</summary>
internal static class ConjunctionPlots
{
    private const int OutlinePoints = 96;

    /// <summary>
    /// The hard-body disc at the origin, and the other object inside its ellipses. The axes are the ellipse's own, and
    /// each has its own scale, since one sigma is often a hundred times the other.
    /// </summary>
    public static Plot Plane(Conjunction c)
    {
        EncounterPlane plane = c.Plane;
        bool isWide = Math.Abs(plane.MajorMiss) + 3 * plane.MajorSigma > 5000;
        double major = isWide ? 1000 : 1;
        return new(
            "Encounter plane",
            new("Major axis", isWide ? "km" : "m"),
            new("Minor axis", "m"),
            [
                new Line("1σ", Ellipse(1)) { Colour = Colour.Blue },
                new Line("3σ", Ellipse(3)) { Colour = Colour.Sky, Stroke = Stroke.Dashed },
                new Points(Show.Cut(c.Second.Name, 16), [(plane.MajorMiss / major, plane.MinorMiss)])
                {
                    Colour = Colour.Blue,
                    Radius = 3.5,
                },
                new Line("", Outline(0, 0, c.Radius, c.Radius)) { Colour = Colour.Vermilion },
                new Points(Show.Cut(c.First.Name, 16), [(0, 0)])
                {
                    Colour = Colour.Vermilion,
                    Marker = Marker.Cross,
                    Radius = 3.5,
                },
            ]
        )
        {
            Subtitle =
                $"The miss is {Show.Number(plane.Mahalanobis)}σ. The hard body is the outline of "
                + $"{Show.Length(c.Radius)} round the cross. The axes differ in scale.",
        };

        (double, double)[] Ellipse(double sigmas) =>
            Outline(plane.MajorMiss, plane.MinorMiss, sigmas * plane.MajorSigma, sigmas * plane.MinorSigma);

        (double, double)[] Outline(double x, double y, double width, double height) =>
            [
                .. Enumerable
                    .Range(0, OutlinePoints + 1)
                    .Select(i => Math.SinCos(Math.Tau * i / OutlinePoints))
                    .Select(unit => ((x + width * unit.Cos) / major, y + height * unit.Sin)),
            ];
    }

    /// <summary>Null if the encounter was estimated only once, outside a run of the pipeline.</summary>
    public static Plot? History(Encounter encounter, double threshold)
    {
        (double Hours, double Probability)[] points =
        [
            .. encounter
                .History.Where(estimate => estimate.Probability is not null)
                .Select(estimate =>
                    (
                        (encounter.Conjunction.Time - estimate.Known) / 3600,
                        Math.Max(ShowRisk.Least, estimate.Probability!.Value)
                    )
                ),
        ];
        if (points.Length == 0)
        {
            return null;
        }

        double earliest = Math.Max(1, 1.05 * points.Max(point => point.Hours));
        double lowest = Math.Min(threshold, points.Min(point => point.Probability));
        return new(
            "The probability's history",
            new("Before closest approach", "h")
            {
                Reversed = true,
                Min = 0,
                Max = earliest,
            },
            new("Probability")
            {
                Log = true,
                Min = lowest / 10,
                Max = 1,
            },
            [
                new Line("threshold", [(earliest, threshold), (0, threshold)])
                {
                    Colour = Colour.Vermilion,
                    Stroke = Stroke.Dashed,
                    Thickness = 1.2,
                },
                new Line("estimate", points) { Colour = Colour.Blue, Marked = true },
            ]
        )
        {
            Subtitle = "One estimate for each change of either orbit. Those under 1e-12 are drawn there.",
        };
    }
}
