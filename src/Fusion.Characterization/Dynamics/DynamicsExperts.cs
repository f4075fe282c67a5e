using static System.FormattableString;

namespace Fusion.Characterization;

/// <summary>
/// The tracker's hypotheses as a gate sees them: first its noise models, in the banks that their properties put them
/// in, and then the impulses.
/// </summary>
internal static class DynamicsExperts
{
    public const string Quiet = "quiet",
        Drag = "drag",
        Thrust = "thrust",
        Impulse = "impulse";

    /// <summary>
    /// White noise of this density, in m²/s³, moves an orbit by 0.2 m/s in an hour. Only an engine or a leak does that.
    /// </summary>
    private const double PoweredWhiteNoise = 1e-5;

    public static ImmutableArray<GateInput> Seats { get; } =
    [
        .. NoiseModel.All.Select(model => new GateInput(NameOf(model), BankOf(model), 0, 1, 1)),
        .. ImpulseExpert.All.Select(expert => new GateInput(expert.Name, Impulse, 0, 1, expert.Prior)),
    ];

    private static string BankOf(NoiseModel model) =>
        model.Thrust > 0 || model.White >= PoweredWhiteNoise ? Thrust
        : model.FollowsAnalysis ? Drag
        : Quiet;

    private static string NameOf(NoiseModel model)
    {
        string thrust = model.Thrust > 0 ? Invariant($"thrust {model.Thrust:0.#e0} m/s², ") : "";
        string gravity = model.Gravity > 0 ? "" : ", exact gravity";
        string wobble = model.Wobble > 0 ? Invariant($", wobble {model.Wobble} m") : "";
        return Invariant($"{thrust}noise {model.White:0.#e0}, drag ±{100 * model.Drag:0.#} %{gravity}{wobble}");
    }
}
