namespace Fusion.Web;

/// <summary>A <see cref="RunQuality"/> in words and as a plot.</summary>
internal sealed class CovarianceRealism
{
    private const int Bins = 10;

    /// <summary>More names would crowd the verdict, and <c>quality.csv</c> has them all.</summary>
    private const int MostNamed = 3;

    /// <summary>Passes by their p-value, the likeliest first.</summary>
    private readonly long[] _bins = new long[Bins];

    private RunQuality _quality = RunQuality.None;

    public static string Sentence(TruthScore truth)
    {
        string missing = truth.Missing == 0 ? "" : $" {Show.Count(truth.Missing, "true position")} had no estimate.";
        return truth.Scored == 0
            ? $"Against the truth, nothing could be scored.{missing}"
            : $"Against the truth: median error {Show.Length(truth.MedianErrorM)}, "
                + $"worst {Show.Length(truth.WorstErrorM)}; "
                + $"{truth.Inside:N0} of {truth.Scored:N0} inside the 99 % ellipsoid; "
                + $"{truth.WrongInSilence:N0} wrong with no warning.{missing}";
    }

    public void Add(Track track)
    {
        if (track.Passes.IsEmpty)
        {
            return;
        }

        _quality = _quality.With(track.Object, TrackQuality.Of(track));
        foreach (Pass pass in track.Passes.Where(pass => PredictionTests.Of(pass).Tested > 0))
        {
            _bins[Math.Clamp((int)((1 - pass.PValue!.Value) * Bins), 0, Bins - 1)]++;
        }
    }

    public Judgement Judge(TruthScore? truth = null)
    {
        var (tone, answer) = _quality.Verdict switch
        {
            _ when truth is { IsRefuting: true } => (Tone.Bad, "No: the truth lies outside too many"),
            Honesty.TooSmall => (Tone.Bad, "No: they look too small"),
            Honesty.SomewhatSmall => (Tone.Watch, "Somewhat too small"),
            Honesty.ManyManoeuvres => (Tone.Watch, "Too many manoeuvres to tell"),
            _ when _quality.Doubtful > 0 => (Tone.Watch, $"Not for {Show.Count(_quality.Doubtful, "object")}"),
            Honesty.Untested => (Tone.Plain, "Too few passes to tell"),
            Honesty.Cautious => (Tone.Good, "Yes, on the cautious side"),
            _ => (Tone.Good, "Yes"),
        };
        string caveat = truth is null
            ? "This test has no truth to go by, and cannot see an error that the stations share."
            : Sentence(truth);
        return new("Do the covariances look honest?", tone, answer, [.. Doubts(), .. Counts(), caveat]);
    }

    /// <summary>Null while there are too few passes.</summary>
    public Plot? Plot()
    {
        long tested = _bins.Sum();
        if (tested < PredictionTests.Enough)
        {
            return null;
        }

        List<(double, double)> inside = [(0, 0)];
        for (long bin = 0, sum = 0; bin < Bins; bin++)
        {
            sum += _bins[bin];
            inside.Add((100.0 * (bin + 1) / Bins, 100.0 * sum / tested));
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

    private IEnumerable<string> Doubts()
    {
        foreach (Doubt doubt in _quality.Doubts.Take(MostNamed))
        {
            yield return $"{Show.Cut(doubt.Object, 40)} is in doubt: {doubt.Reason}.";
        }

        if (_quality.Doubtful > MostNamed)
        {
            yield return $"{QualityTables.QualityFile} names {_quality.Doubtful - MostNamed:N0} more.";
        }
    }

    private IEnumerable<string> Counts()
    {
        var (tested, inside, surprises, setAside, burns) = _quality.Tests;
        if (tested < PredictionTests.Enough)
        {
            yield return $"{Show.Count(tested, "pass")} tested a prediction, "
                + $"and a verdict takes {PredictionTests.Enough}.";
        }
        else
        {
            string refused = setAside == 0 ? "" : $", with the {setAside:N0} set aside";
            yield return $"{surprises:N0} of {Show.Count(tested, "pass")} ({Show.Share(surprises, tested)}) fell "
                + $"outside the 99 % region of their prediction{refused}; 1 % should. "
                + $"{Show.Share(inside, tested)} fell inside its 50 % region.";
        }

        if (burns > 0)
        {
            yield return $"{Show.Count(burns, "more pass")} needed a manoeuvre.";
        }

        if (_quality.Regimes.Length > 1)
        {
            IEnumerable<string> verdicts = _quality.Regimes.Select(regime =>
                $"{RunQuality.Name(regime.Regime)}, {RunQuality.Name(regime.Tests.Verdict())}"
            );
            yield return $"By regime: {string.Join("; ", verdicts)}.";
        }
    }
}
