using System.Security.Cryptography;
using Fusion.Characterization;
using Google.Protobuf;
using Stored = Fusion.V1.GateSnapshot.Types;

namespace Fusion.Pipeline;

/// <summary>
/// Between the messages about light curves and the types that the mathematics uses. Both ways are exact.
/// </summary>
internal static class ExpertWire
{
    public static V1.Hypotheses ToWire(this ImmutableArray<Expert> list) =>
        new()
        {
            List =
            {
                list.Select(e => new V1.Hypotheses.Types.Hypothesis
                {
                    Name = e.Name,
                    Bank = e.Bank,
                    Shape = (V1.Hypotheses.Types.Shape)e.Solid.Shape,
                    LengthM = e.Solid.Length,
                    WidthM = e.Solid.Width,
                    HeightM = e.Solid.Height,
                    Diffuse = e.Solid.Surface.Diffuse,
                    Specular = e.Solid.Surface.Specular,
                    ExponentU = e.Solid.Surface.ExponentU,
                    ExponentV = e.Solid.Surface.ExponentV,
                    Attitude = e.Attitude.ToWire(),
                    NoiseScale = e.NoiseScale,
                }),
            },
        };

    /// <exception cref="FormatException">A hypothesis has no attitude, or an unknown one.</exception>
    public static ImmutableArray<Expert> ToList(this V1.Hypotheses w) => [.. w.List.Select(ToExpert)];

    /// <summary>Why a list cannot be used, or null.</summary>
    public static string? Fault(this V1.Hypotheses w) =>
        w.List.Count > Expert.MostListed
            ? $"a list holds at most {Expert.MostListed:N0} hypotheses"
            : w.ToList()
                .Select((expert, i) => expert.Fault() is { } fault ? $"hypothesis {i + 1}: {fault}" : null)
                .FirstOrDefault(fault => fault is not null);

    public static ByteString Digest(this V1.Hypotheses w) =>
        w.List.Count == 0 ? ByteString.Empty : ByteString.CopyFrom(SHA256.HashData(w.ToByteArray()));

    public static Gating ToGating(this V1.Gating? w) =>
        w is null
            ? new()
            : new(
                w.Paper,
                w.HasBankRate ? w.BankRate : Gating.UsualRate,
                w.HasExpertRate ? w.ExpertRate : Gating.UsualRate
            );

    public static V1.Verdict ToWire(this Verdict v) =>
        new V1.Verdict
        {
            Time = v.Time.ToWire(),
            Attitude = v.Attitude,
            AttitudeProbability = v.AttitudeProbability,
            Shape = v.Shape,
            ShapeProbability = v.ShapeProbability,
            Hypothesis = v.Hypothesis,
            HypothesisProbability = v.HypothesisProbability,
            Nearest = v.Nearest,
            Banks = { v.Banks.ToWire() },
            Experts = { v.Experts.ToWire() },
        }
            .Set(v.Areas?.Diffuse, (w, x) => w.DiffuseAreaM2 = x)
            .Set(v.Areas?.Specular, (w, x) => w.SpecularAreaM2 = x);

    public static Verdict ToVerdict(this V1.Verdict w) =>
        new(
            w.Time.ToEpoch(),
            w.Attitude,
            w.AttitudeProbability,
            w.Shape,
            w.ShapeProbability,
            w.Hypothesis,
            w.HypothesisProbability,
            w.Nearest,
            w.HasDiffuseAreaM2 ? (w.DiffuseAreaM2, w.SpecularAreaM2) : null
        )
        {
            Banks = w.Banks.ToLeaders(),
            Experts = w.Experts.ToLeaders(),
        };

    /// <param name="experts">How many of its heaviest to give.</param>
    public static V1.BankWeight ToWire(this BankWeight bank, int experts) =>
        new()
        {
            Name = bank.Bank,
            Weight = bank.Weight,
            Experts =
            {
                bank
                    .Experts.Take(experts)
                    .Select(expert => new V1.BankWeight.Types.Expert { Name = expert.Expert, Weight = expert.Weight }),
            },
        };

    public static V1.SpinPeriod ToWire(this SpinPeriod p) =>
        new V1.SpinPeriod
        {
            PeriodS = p.Period,
            Source = (V1.SpinPeriod.Types.Source)p.Source,
            Time = p.Time.ToWire(),
        }.Set(p.Sigma, (w, x) => w.SigmaS = x);

    public static SpinPeriod ToPeriod(this V1.SpinPeriod w) =>
        new(w.PeriodS, w.HasSigmaS ? w.SigmaS : null, (PeriodSource)w.Source, w.Time.ToEpoch());

    public static Stored.Point ToWire(this LightPoint p) =>
        new()
        {
            Time = p.Time.ToWire(),
            Station = p.Station,
            State = p.Lighting.State.ToWire(),
            ToSun = { Parts(p.Lighting.ToSun) },
            ToObserver = { Parts(p.Lighting.ToObserver) },
            DilutionPerM2 = p.Lighting.Dilution,
            Magnitude = p.Magnitude,
            Sigma = p.Sigma,
        };

    public static LightPoint ToPoint(this Stored.Point w) =>
        new(
            w.Time.ToEpoch(),
            w.Station,
            new(
                w.State.ToState(),
                new(w.ToSun[0], w.ToSun[1], w.ToSun[2]),
                new(w.ToObserver[0], w.ToObserver[1], w.ToObserver[2]),
                w.DilutionPerM2
            ),
            w.Magnitude,
            w.Sigma
        );

    public static Stored.Insight ToWire(this CharacterizerState known) =>
        new()
        {
            Numbers = { known.Numbers },
            Last = known.Last?.ToWire(),
            Stretch = { known.Stretch.Select(ToWire) },
            Quiet = known.Quiet,
            Unsearched = known.Unsearched,
            Misfit = known.Misfit,
            Fit = known.Fit is not { } fit
                ? null
                : new()
                {
                    Spinner = fit.Spinner,
                    Spin = fit.Spin.ToWire(),
                    DiffuseOffset = fit.Diffuse,
                    SpecularOffset = fit.Specular,
                    PeriodSigmaS = fit.PeriodSigma,
                    Misfit = fit.Misfit,
                },
            Period = known.Period?.ToWire(),
            Mode = known.Mode.ToWire(),
            Hypothesis = known.Hypothesis.ToWire(),
        };

    public static CharacterizerState ToInsight(this Stored.Insight w) =>
        new()
        {
            Numbers = [.. w.Numbers],
            Last = w.Last?.ToPoint(),
            Stretch = [.. w.Stretch.Select(ToPoint)],
            Quiet = w.Quiet,
            Unsearched = w.Unsearched,
            Misfit = w.Misfit,
            Fit = w.Fit is { } fit
                ? new(fit.Spinner, fit.Spin.ToAttitude(), fit.DiffuseOffset, fit.SpecularOffset)
                {
                    PeriodSigma = fit.PeriodSigmaS,
                    Misfit = fit.Misfit,
                }
                : null,
            Period = w.Period?.ToPeriod(),
            Mode = w.Mode.ToWatch(),
            Hypothesis = w.Hypothesis.ToWatch(),
        };

    private static Expert ToExpert(V1.Hypotheses.Types.Hypothesis h)
    {
        var surface = new Surface(h.Diffuse, h.Specular, h.ExponentU, h.ExponentV);
        var expert = new Expert(
            h.Name,
            new((Shape)h.Shape, h.LengthM, h.WidthM, h.HeightM, surface),
            h.Attitude.ToAttitude()
        );
        return expert with
        {
            Bank = h.Bank.Length > 0 ? h.Bank : expert.Bank,
            NoiseScale = h.HasNoiseScale ? h.NoiseScale : 1,
        };
    }

    private static IEnumerable<V1.NamedWeight> ToWire(this Leaders leaders) =>
        leaders.Weights.Select(one => new V1.NamedWeight { Name = one.Name, Weight = one.Weight });

    private static Leaders ToLeaders(this IEnumerable<V1.NamedWeight> weights) =>
        new([.. weights.Select(one => (one.Name, one.Weight))]);

    private static double[] Parts(Vector3d v) => [v.X, v.Y, v.Z];

    private static Stored.Watch ToWire(this ChangeDetector w) =>
        new()
        {
            Held = w.Held,
            HeldAt = w.HeldAt.ToWire(),
            Rival = w.Rival,
            RivalFrom = w.RivalFrom.ToWire(),
            Run = w.Run,
        };

    private static ChangeDetector ToWatch(this Stored.Watch w) =>
        new(w.Held, w.HeldAt.ToEpoch(), w.Rival, w.RivalFrom.ToEpoch(), w.Run);

    private static V1.Attitude ToWire(this Attitude a) =>
        new()
        {
            Mode = (V1.Attitude.Types.Mode)a.Mode,
            Axis = { Parts(a.Axis) },
            PeriodS = a.Period,
            PhaseRad = a.Phase,
            Epoch = a.Epoch.ToWire(),
        };

    private static Attitude ToAttitude(this V1.Attitude? w)
    {
        if (w is null || !Enum.IsDefined(w.Mode))
        {
            throw new FormatException("a hypothesis's attitude is missing or unknown");
        }

        return new((AttitudeMode)w.Mode)
        {
            Axis = w.Axis switch
            {
                [] => Vector3d.UnitZ,
                [var x, var y, var z] => new(x, y, z),
                _ => throw new FormatException("a spin axis is not three numbers"),
            },
            Period = w.PeriodS,
            Phase = w.PhaseRad,
            Epoch = w.Epoch?.ToEpoch() ?? default,
        };
    }
}
