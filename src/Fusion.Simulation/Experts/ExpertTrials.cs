using Fusion.Characterization;

namespace Fusion.Simulation;

/// <summary>A gate's weights through one experiment.</summary>
/// <param name="Weights">At each step, of each hypothesis or bank.</param>
/// <param name="Truths">At each step, the right one; empty where several are right so far.</param>
/// <param name="Change">The first step after the truth changes, from 0; or 0 if it never does.</param>
internal sealed record Weighing(
    ImmutableArray<Dictionary<string, double>> Weights,
    ImmutableArray<string> Truths,
    int Change
)
{
    /// <summary>The period that was found or listed at the end, if any.</summary>
    public double? Period { get; init; }

    /// <summary>The share of the steps at which the right one leads.</summary>
    public double Right => Share(0, Truths.Length);

    /// <summary>
    /// The measurements from the change to the first of ten right verdicts in a row; null if there are never ten.
    /// </summary>
    public int? Delay
    {
        get
        {
            const int run = 10;
            for (int step = Change; step + run <= Truths.Length; step++)
            {
                if (Enumerable.Range(step, run).All(IsRight))
                {
                    return step - Change + 1;
                }
            }

            return null;
        }
    }

    /// <summary>The right one leads at nine steps in ten, both before and after the change.</summary>
    public bool Passes => Share(0, Change) >= 0.9 && Share(Change, Truths.Length) >= 0.9;

    private bool IsRight(int step) =>
        Weights[step]
            .All(other => other.Key == Truths[step] || other.Value < Weights[step].GetValueOrDefault(Truths[step]));

    private double Share(int from, int to) =>
        Enumerable
            .Range(from, to - from)
            .Where(step => Truths[step].Length > 0)
            .Select(step => IsRight(step) ? 1.0 : 0)
            .DefaultIfEmpty(1)
            .Average();
}

/// <summary>One of the paper's experiments.</summary>
/// <param name="Passed">Whether the paper reports it a success.</param>
/// <param name="Delay">The measurements that the paper needed to see the change, where it says.</param>
internal sealed record Trial(string Name, string Truth, bool Passed, int? Delay, Func<Gating, Weighing> Run);

/// <summary>
/// The ten experiments of the paper on mixtures of experts, and its table of detection rates. The tracker, experts and
/// gates are those that run live.
/// </summary>
internal sealed class ExpertTrials
{
    public const string UnlistedSpin = "unlisted spin";
    private const string NoBurn = "no burn";
    private const int ChangeStep = 92;

    /// <summary>The steps at which the banks of the paper's fourth experiment burn.</summary>
    private static readonly int[] BurnSteps = [36, ChangeStep, 108];

    /// <summary>The paper gives no axis. This one shows the top and the sides, both lit.</summary>
    private static readonly Attitude Still = new(AttitudeMode.Inertial)
    {
        Axis = Vector3d.FromSpherical(170 * Degree, 50 * Degree),
        Phase = 30 * Degree,
    };
    private static readonly Attitude Nadir = new(AttitudeMode.Nadir);
    private static readonly Attitude Sun = new(AttitudeMode.Sun);

    private readonly ObservingNight _slow;
    private readonly ObservingNight _usual;
    private readonly ObservingNight _fast;
    private readonly Lazy<Track[]> _burning;

    public ExpertTrials(Filter filter)
    {
        _slow = new(2 * ChangeStep, 60, filter);
        _usual = new(250, 15, filter);
        _fast = new(250, 3, filter);
        _burning = new(() => [.. _slow.Tracks(new(_slow.Times[ChangeStep - 1], new(0, 100, 0)))]);
    }

    /// <summary>
    /// The bodies of the table of detection rates, with the paper's share of steps at which it held nadir pointing.
    /// </summary>
    public static ImmutableArray<(string Name, Solid Solid, double Nadir)> Bodies { get; } =
    [("cuboid 2x1x3", Box(2, 1, 3), 0.854), ("prism 2x4", Prism(2, 4), 0.625), ("cube 2", Box(2, 2, 2), 0.579)];

    public IEnumerable<Trial> All()
    {
        Expert[] sizes =
        [
            Held("3x5x1", "nominal", Box(3, 5, 1)),
            .. ((double[])[0.1, 0.5, 1.5]).Select(times =>
                Held($"3x5x1 mR {times}", "reflectivity", Box(3, 5, 1, times))
            ),
            .. ((int[])[1, 3, 5]).Select(side => Held($"{side}x{side}x1", "size", Box(side, side, 1))),
        ];
        Expert[] shapes =
        [
            .. ((int[])[1, 2, 4]).Select(side => Held($"cuboid {side}x{side}x2", "cuboid", Box(side, side, 2))),
            Held("prism 1x2", "prism", Prism(1, 2)),
            Held("prism 2x2", "prism", Prism(2, 2)),
            Held("prism 2x4", "prism", Prism(2, 4)),
        ];
        Solid prism = Prism(2, 4);
        Solid box = Box(2, 1, 3);
        Solid flat = Box(3, 2, 1);
        return
        [
            Listed("1 size", _slow, sizes, "3x3x1", "5x5x1", true, 3),
            Listed("2 reflectivity", _slow, sizes, "3x5x1 mR 0.5", "3x5x1 mR 1.5", true, 3),
            Listed("3 shape", _slow, shapes, "cuboid 2x2x2", "prism 2x4", false),
            Burn("4 manoeuvre time", 3, dated: true),
            Burn("5 manoeuvre size", null, dated: false),
            Listed(
                "6 nadir or spin",
                _usual,
                [Mode(prism, Nadir), new("spin 0", prism, Still) { Bank = "spin" }, Spinner(prism, 0.3)],
                "spin 0.3",
                "spin 0.3",
                true
            ),
            new("7 unlisted rate", "spin at 0.5 rad/s", true, null, gating =>
                Weigh(
                    _usual,
                    [Spinner(box, 0.3), Spinner(box, 0.7), Mode(box, Still)],
                    [Spinner(box, 0.5)],
                    gating,
                    banks: true
                )
            ),
            Listed(
                "8 nadir or sun",
                _usual,
                [Mode(prism, Nadir), Mode(prism, Sun), Spinner(prism, 0.3)],
                "nadir",
                "nadir",
                false
            ),
            Listed("9 mode change", _fast, Modes(flat), "nadir", "spin 0.3", true),
            Listed(
                "10 rate change",
                _usual,
                [Spinner(prism, 0.1), Spinner(prism, 0.5), Spinner(prism, 0.7), Mode(prism, Still)],
                "spin 0.1",
                "spin 0.7",
                true
            ),
        ];
    }

    /// <summary>The share of 250 steps with the right bank, over three draws of the noise.</summary>
    /// <param name="mode">spin, sun or nadir.</param>
    public double DetectionRate(Solid solid, string mode, Gating gating) =>
        Enumerable
            .Range(1, 3)
            .Average(seed =>
                Weigh(
                    _usual,
                    Modes(solid),
                    [Modes(solid).First(expert => expert.Bank == mode)],
                    gating,
                    banks: true,
                    seed
                ).Right
            );

    private static Solid Box(double length, double width, double height, double times = 1) =>
        new(Shape.Cuboid, length, width, height, new(times * Surface.Usual.Diffuse, times * Surface.Usual.Specular));

    private static Solid Prism(double edge, double height) => new(Shape.HexagonalPrism, edge, 0, height, Surface.Usual);

    private static Expert Held(string name, string bank, Solid solid) => new(name, solid, Still) { Bank = bank };

    private static Expert Mode(Solid solid, Attitude attitude) => new(attitude.ModeName, solid, attitude);

    private static Expert Spinner(Solid solid, double rate) =>
        new($"spin {rate}", solid, Still with { Mode = AttitudeMode.Spin, Period = Math.Tau / rate });

    private static Expert[] Modes(Solid solid) =>
        [Mode(solid, Sun), Mode(solid, Nadir), Spinner(solid, 0.3), Spinner(solid, 0.5)];

    private static Trial Listed(
        string name,
        ObservingNight night,
        Expert[] list,
        string before,
        string after,
        bool passed,
        int? delay = null
    ) =>
        new(name, before == after ? before : $"{before}, then {after}", passed, delay, gating =>
            Weigh(
                night,
                list,
                [.. new[] { before, after }.Distinct().Select(truth => list.Single(e => e.Name == truth))],
                gating
            )
        );

    /// <param name="truths">One, or two that change places halfway.</param>
    private static Weighing Weigh(
        ObservingNight night,
        Expert[] list,
        Expert[] truths,
        Gating gating,
        bool banks = false,
        int seed = 1
    )
    {
        int change = truths.Length > 1 ? night.Times.Length / 2 : 0;
        var experts = new Characterizer([.. list], gating);
        Appearance[] appearances =
        [
            .. truths.Select(
                (truth, i) =>
                    new Appearance(night.Times[i * change], truth.Solid, truth.Attitude, truth.Attitude.ModeName)
            ),
        ];

        // A hypothesis stands with its free copy, whose name begins with its own.
        string Label(GateInput seat) =>
            banks ? seat.Bank
            : seat.Name.Split(", ") is [_, var kind, ..] && kind.Contains("spin", StringComparison.Ordinal)
                ? UnlistedSpin
            : seat.Name.Split(", ")[0];
        IEnumerable<LightPoint> curve = night.Curve(appearances, new(seed, "magnitudes"));
        return new(
            [.. curve.Select(experts.Take).Select(_ => Sum(experts.Gate, Label))],
            [
                .. night
                    .Times.Select((_, step) => truths[step < change ? 0 : ^1])
                    .Select(truth => banks ? truth.Bank : truth.Name),
            ],
            change
        )
        {
            Period = experts.Known.Period?.Period,
        };
    }

    private static Dictionary<string, double> Sum(Gate gate, Func<GateInput, string> label) =>
        gate
            .Inputs.Zip(gate.Weights.ToArray())
            .GroupBy(seat => label(seat.First))
            .ToDictionary(group => group.Key, group => group.Sum(seat => seat.Second));

    /// <summary>
    /// The weights over the gap in which a burn is likeliest so far: each impulse expert's, and that of all the others.
    /// </summary>
    /// <param name="dated">A burn is labelled with the one of the paper's three steps that is nearest its time.</param>
    private Dictionary<string, double> BurnWeights(Track track, Gating gating, bool dated)
    {
        var gate = new DynamicsGate(gating, TrackingModel.Default.Forces);
        Activity gap = ActivityHistory.Empty.Through(track, gate).Passes.MaxBy(pass => pass.ImpulseWeights.Sum())!;
        string date = "";
        if (dated && track.Events.FirstOrDefault(found => found.Time == gap.Time) is { From: { } from, To: { } to })
        {
            Epoch middle = from + (to - from) / 2;
            date = $" at {BurnSteps.MinBy(step => Math.Abs(_slow.Times[step - 1] - middle))}";
        }

        return ImpulseExpert
            .All.Zip(gap.ImpulseWeights, (expert, weight) => (expert.Name + date, (double)weight))
            .Append((NoBurn, gap.NoiseWeights.Sum()))
            .ToDictionary();
    }

    /// <summary>Both experiments have one truth: 100 m/s along the track, at step 92.</summary>
    private Trial Burn(string name, int? delay, bool dated)
    {
        string truth = new ImpulseExpert(BurnDirection.AlongTrack, 100).Name + (dated ? $" at {ChangeStep}" : "");
        return new(name, truth, true, delay, gating =>
            new(
                [.. _burning.Value.Select(track => BurnWeights(track, gating, dated))],
                [.. _slow.Times.Select((_, step) => step < ChangeStep ? NoBurn : truth)],
                ChangeStep
            )
        );
    }
}
