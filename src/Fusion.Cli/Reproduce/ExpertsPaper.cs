using Fusion.Characterization;
using Fusion.Estimation;
using Fusion.Simulation;
using Fusion.Web;

namespace Fusion.Cli;

/// <summary>The paper's ten experiments and its table of detection rates, with its own gates and with mixing.</summary>
internal sealed class ExpertsPaper : IPaper
{
    private static readonly Gating Published = new(Paper: true),
        Mixing = new();

    public string Name => "experts";

    public string Citation =>
        "The hierarchical mixture of experts for an object's features and attitude, from astrometry and non-resolved photometry";

    public Task ReproduceAsync(Reproduction run, CancellationToken cancel) =>
        Task.Run(() => Reproduce(run, cancel), cancel);

    private static void Reproduce(Reproduction run, CancellationToken cancel)
    {
        var trials = new ExpertTrials(Filter.Extended);
        foreach (Trial trial in trials.All())
        {
            cancel.ThrowIfCancellationRequested();
            Weighing paper = trial.Run(Published),
                ours = trial.Run(Mixing);
            run.Result(trial.Name, "passes (1 = yes)", trial.Passed ? 1 : 0, paper.Passes ? 1 : 0, ours.Passes ? 1 : 0);
            run.Result(trial.Name, "steps right (%)", null, 100 * paper.Right, 100 * ours.Right);
            if (ours.Change > 0)
            {
                run.Result(trial.Name, "measurements to see the change", trial.Delay, paper.Delay, ours.Delay);
            }
            else if (ours.Truths[0] == "spin")
            {
                run.Result(trial.Name, "rate found (rad/s)", null, Math.Tau / paper.Period, Math.Tau / ours.Period);
            }

            string file = trial.Name.PadLeft(trial.Name.Length + 2 - trial.Name.IndexOf(' '), '0').Replace(' ', '-');
            string[] shown = [.. new[] { paper, ours }.SelectMany(Leaders).Distinct().Take(8)];
            run.Plot($"{file}-as-published", Weights(trial, paper, "the paper's gates", shown));
            run.Plot($"{file}-fusion", Weights(trial, ours, "mixing", shown));
        }

        foreach (string mode in (string[])["spin", "sun", "nadir"])
        {
            foreach (var (name, solid, nadir) in ExpertTrials.Bodies)
            {
                run.Result(
                    $"detection of {mode}",
                    $"{name} (%)",
                    mode == "nadir" ? 100 * nadir : 100,
                    100 * trials.DetectionRate(solid, mode, Published),
                    100 * trials.DetectionRate(solid, mode, Mixing)
                );
            }
        }

        run.Note(
            "An experiment passes if the right hypothesis (in 7, the right bank) leads at nine steps in ten, both before and after the change. The paper's column is its own verdict."
        );
        run.Note(
            "\"As published\" is the paper's two softmax layers at a rate of 1.75, over experts that each have an EKF which the magnitudes update too. "
                + "Fusion's experts share one orbit filter on the angles alone, and only manoeuvre experts have their own."
        );
        run.Note(
            "The paper gives no date, material or spin axis. Ours are a night in April 2025; Rd 0.3, Rs 0.2 and exponents of 30; and right ascension 170, declination 50 degrees, "
                + "along which the bodies of experiments 1 to 3 are held still."
        );
        run.Note(
            "The paper's failures in experiments 3 and 8, and its losses of nadir, do not recur in this set-up; it gives too little to rebuild its own."
        );
        run.Note(
            "Detection rates are means over three draws of the noise, with the true body in banks for sun, nadir and spin at 0.3 and 0.5 rad/s."
        );
    }

    private static IEnumerable<string> Leaders(Weighing weighing) =>
        weighing
            .Truths.Where(truth => truth.Length > 0)
            .Concat(
                weighing.Weights.SelectMany(step => step.Where(entry => entry.Value > 0.2).Select(entry => entry.Key))
            );

    /// <param name="shown">The same in both plots of an experiment, so that the colours agree.</param>
    private static Plot Weights(Trial trial, Weighing weighing, string gate, string[] shown) =>
        new(
            $"Experiment {trial.Name}: {gate}",
            new("measurement"),
            new("weight") { Min = -0.02, Max = 1.02 },
            [
                .. shown
                    .Index()
                    .Where(line => weighing.Weights[0].ContainsKey(line.Item))
                    .Select(line => new Line(
                        line.Item,
                        weighing.Weights.Select((step, i) => (i + 1.0, step[line.Item]))
                    )
                    {
                        Colour = (Colour)line.Index,
                        Stroke = weighing.Truths.Contains(line.Item) ? Stroke.Solid : Stroke.Dashed,
                    }),
                .. weighing.Change == 0
                    ? []
                    : new[]
                    {
                        new Line("", [(weighing.Change + 0.5, 0), (weighing.Change + 0.5, 1)])
                        {
                            Colour = Colour.Grey,
                            Stroke = Stroke.Dotted,
                        },
                    },
            ]
        )
        {
            Subtitle =
                $"Truth: {trial.Truth}{(weighing.Change > 0 ? $"; the change follows measurement {weighing.Change}" : "")}",
        };
}
