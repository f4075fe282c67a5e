using Fusion.Estimation;

namespace Fusion.Web;

/// <summary>
/// Whether the covariances look honest, with no truth to go by. Each pass tests the covariance that predicted it: its
/// normalised innovation squared is χ² while the filter is honest (Bar-Shalom, Li and Kirubarajan, 2001, section 5.4).
/// The passes are counted by how improbable theirs was.
/// </summary>
internal sealed class CovarianceRealism
{
    private const int Bins = 10;
    private const int Enough = 10;

    /// <summary>A pass is a surprise beyond the χ² tail of this size.</summary>
    private const double Tail = 0.01;

    /// <summary>
    /// The shares of surprises, beyond chance, from which the covariances are called somewhat optimistic, and
    /// optimistic.
    /// </summary>
    private const double Some = 0.02,
        Many = 0.1;

    /// <summary>Half the passes should fall inside their 50 % region. Fewer than this means too sure.</summary>
    private const double TooFewInside = 0.35;

    /// <summary>And more than this, cautious.</summary>
    private const double ManyInside = 0.7;

    private readonly long[] _bins = new long[Bins];
    private long _tested;
    private long _surprises;
    private long _refused;

    /// <summary>The first pass that is used tests the prior or nothing at all, so it is left out.</summary>
    public void Add(Track track)
    {
        bool started = false;
        foreach (Pass pass in track.Passes)
        {
            if (pass.Consistency > 0 && started)
            {
                int freedom = Math.Clamp(pass.Residuals.Count(residual => residual.Used), 1, Chart.Orbit);
                double tail = ChiSquare.Tail(pass.Consistency * freedom, freedom);
                _bins[Math.Clamp((int)((1 - tail) * Bins), 0, Bins - 1)]++;
                _tested = _tested + 1;
                _surprises = _surprises + (tail < Tail ? 1 : 0);
            }

            _refused += started && pass.Residuals.Any(residual => residual.Reason == SetAsideReason.BadPass) ? 1 : 0;
            started |= pass.Consistency > 0;
        }
    }

    public Judgement Judge()
    {
        const string Question = "Do the covariances look honest?";
        if (_tested < Enough)
        {
            return new(
                Question,
                Tone.Plain,
                "Too few passes to tell",
                [$"{Show.Count(_tested, "pass")} tested a prediction, and a verdict takes {Enough}."]
            );
        }

        double excess = (_surprises - 3 * Math.Sqrt(Tail * _tested)) / _tested;
        double lower = _bins[..(Bins / 2)].Sum();
        double spread = 1.5 / Math.Sqrt(_tested);
        var (tone, answer) =
            excess > Many ? (Tone.Bad, "No: they look too small")
            : excess > Some || lower / _tested < TooFewInside - spread ? (Tone.Watch, "Somewhat too small")
            : lower / _tested > ManyInside + spread ? (Tone.Good, "Yes, on the cautious side")
            : (Tone.Good, "Yes");
        string untested = _refused > 0 ? $", or in the {Show.Count(_refused, "pass")} set aside whole" : "";
        List<string> reasons =
        [
            $"{_surprises:N0} of {Show.Count(_tested, "pass")} ({Show.Share(_surprises, _tested)}) fell "
                + "outside the 99 % region of their prediction; 1 % should.",
            $"{Show.Share(lower, _tested)} fell inside its 50 % region.",
            $"This test has no truth to go by, and cannot see an error that the stations share{untested}.",
        ];
        return new(Question, tone, answer, reasons);
    }

    /// <summary>Null while there are too few passes.</summary>
    public Plot? Plot()
    {
        List<(double, double)> inside = [(0, 0)];
        for (long bin = 0, sum = 0; bin < Bins; bin++)
        {
            sum += _bins[bin];
            inside.Add((100.0 * (bin + 1) / Bins, 100.0 * sum / _tested));
        }

        if (_tested < Enough)
        {
            return null;
        }

        return new(
            "Passes against their predictions",
            new("Region of the prediction", "%") { Min = 0, Max = 100 },
            new("Passes inside it", "%") { Min = 0, Max = 100 },
            [
                new Line("honest", [(0, 0), (100, 100)])
                {
                    Colour = Colour.Grey,
                    Stroke = Stroke.Dashed,
                    Thickness = 1.2,
                },
                new Line("this run", inside) { Marked = true },
            ]
        )
        {
            Subtitle = "Above the diagonal the covariances are cautious, and below it too small",
        };
    }
}
