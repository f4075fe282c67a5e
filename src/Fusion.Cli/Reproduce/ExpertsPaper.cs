using Fusion.Characterization;
using Fusion.Estimation;
using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The paper's ten experiments and its table of detection rates, with its own gates and with mixing.</summary>
internal sealed class ExpertsPaper : IPaper
{
    /// <summary>An expert whose weight ever passes this gets a line in the plots.</summary>
    private const double LeastPlottedWeight = 0.2;

    /// <summary>The palette has this many colours.</summary>
    private const int MostLines = 8;

    private static readonly Gating Published = new(Paper: true);
    private static readonly Gating Mixing = new();

    public string Name => "experts";

    public string Citation =>
        "The hierarchical mixture of experts for an object's features and attitude, "
        + "from astrometry and non-resolved photometry";

    public Task ReproduceAsync(Reproduction run, CancellationToken cancel) =>
        Task.Run(() => Reproduce(run, cancel), cancel);

    private static void Reproduce(Reproduction run, CancellationToken cancel)
    {
        var trials = new ExpertTrials(Filter.Extended);
        foreach (Trial trial in trials.All())
        {
            cancel.ThrowIfCancellationRequested();
            ReportTrial(run, trial);
        }

        ReportDetectionRates(run, trials);
        Notes(run);
    }

    private static void ReportTrial(Reproduction run, Trial trial)
    {
        Weighing published = trial.Run(Published);
        Weighing mixing = trial.Run(Mixing);
        run.Result(
            trial.Name,
            "passes (1 = yes)",
            trial.Passed ? 1 : 0,
            published.Passes ? 1 : 0,
            mixing.Passes ? 1 : 0
        );
        run.Result(trial.Name, "steps right (%)", paper: null, 100 * published.Right, 100 * mixing.Right);
        if (mixing.Change > 0)
        {
            run.Result(trial.Name, "measurements to see the change", trial.Delay, published.Delay, mixing.Delay);
        }
        else if (mixing.Truths[0] == "spin")
        {
            run.Result(
                trial.Name,
                "rate found (rad/s)",
                paper: null,
                Math.Tau / published.Period,
                Math.Tau / mixing.Period
            );
        }

        // A name begins with the experiment's number. Two digits make the files sort in that order.
        string[] words = trial.Name.Split(' ');
        string file = string.Join('-', [words[0].PadLeft(2, '0'), .. words[1..]]);
        string[] shown = [.. Leaders(published).Union(Leaders(mixing)).Take(MostLines)];
        run.Plot($"{file}-as-published", Weights(trial, published, "the paper's gates", shown));
        run.Plot($"{file}-fusion", Weights(trial, mixing, "mixing", shown));
    }

    /// <summary>The paper always finds a spin and Sun pointing, and finds nadir pointing less often.</summary>
    private static void ReportDetectionRates(Reproduction run, ExpertTrials trials)
    {
        string[] modes = ["spin", "sun", "nadir"];
        foreach (string mode in modes)
        {
            foreach (var (name, solid, paperNadirRate) in ExpertTrials.Bodies)
            {
                run.Result(
                    $"detection of {mode}",
                    $"{name} (%)",
                    paper: mode == "nadir" ? 100 * paperNadirRate : 100,
                    asPublished: 100 * trials.DetectionRate(solid, mode, Published),
                    fusion: 100 * trials.DetectionRate(solid, mode, Mixing)
                );
            }
        }
    }

    private static void Notes(Reproduction run)
    {
        run.Note(
            "An experiment passes if the right hypothesis (in 7, the right bank) leads at nine steps in ten, "
                + "both before and after the change. The paper's column is its own verdict."
        );
        run.Note(
            "\"As published\" is the paper's two softmax layers at a rate of 1.75, as with --gate paper. Both columns "
                + "run the live tracker and experts: those of looks share one orbit, which magnitudes never move."
        );
        run.Note(
            "In experiments 4 and 5 the experts are the tracker's twenty, by direction and size, and not the paper's "
                + "short lists. The tracker weighs a pass of up to 20 measurements at a time, so it sees a burn later."
        );
        run.Note(
            "The paper gives no date, material or spin axis. Ours are a night in April 2025; Rd 0.3, Rs 0.2 and "
                + "exponents of 30; and right ascension 170, declination 50 degrees, "
                + "along which the bodies of experiments 1 to 3 are held still."
        );
        run.Note(
            "The paper's failures in experiments 3 and 8, and its losses of nadir, do not recur in this set-up; "
                + "it gives too little to rebuild its own."
        );
        run.Note(
            "Detection rates are means over three draws of the noise, with the true body in banks for sun, "
                + "nadir and spin at 0.3 and 0.5 rad/s."
        );
    }

    /// <summary>The true hypotheses, and then any other that has carried weight.</summary>
    private static IEnumerable<string> Leaders(Weighing weighing)
    {
        IEnumerable<string> weighty = weighing
            .Weights.SelectMany(step => step)
            .Where(entry => entry.Value > LeastPlottedWeight)
            .Select(entry => entry.Key);
        return weighing.Truths.Where(truth => truth.Length > 0).Concat(weighty);
    }

    /// <param name="shown">The same in both plots of an experiment, so that the colours agree.</param>
    private static Plot Weights(Trial trial, Weighing weighing, string gate, string[] shown)
    {
        List<Layer> lines = [];
        foreach ((int index, string expert) in shown.Index())
        {
            if (weighing.Weights.Any(step => step.ContainsKey(expert)))
            {
                Stroke stroke = weighing.Truths.Contains(expert) ? Stroke.Solid : Stroke.Dashed;
                var weights = weighing.Weights.Select((step, i) => (i + 1.0, step.GetValueOrDefault(expert)));
                lines.Add(new Line(expert, weights) { Colour = (Colour)index, Stroke = stroke });
            }
        }

        string subtitle = $"Truth: {trial.Truth}";
        if (weighing.Change > 0)
        {
            double change = weighing.Change + 0.5;
            lines.Add(new Line("", [(change, 0), (change, 1)]) { Colour = Colour.Grey, Stroke = Stroke.Dotted });
            subtitle += $"; the change follows measurement {weighing.Change}";
        }

        var weight = new Axis("weight") { Min = -0.02, Max = 1.02 };
        return new($"Experiment {trial.Name}: {gate}", new("measurement"), weight, lines) { Subtitle = subtitle };
    }
}
