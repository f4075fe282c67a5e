namespace Fusion.Characterization;

/// <summary>
/// The experts of a list. Under mixing each has a free copy, which learns how much fainter the body's diffuse and
/// specular light are than listed; and each body but a plate gains a spinner of any period about each listed axis, and
/// one with the spin that the search finds.
/// </summary>
internal sealed class ListedBank : ExpertBank
{
    /// <summary>The prior probability that a body is as bright as listed.</summary>
    private const double ListedPrior = 0.8;

    /// <summary>Added to a free copy's variance, since offsets correct a wrong body only roughly.</summary>
    private const double ModelVariance = 0.015 * 0.015;

    /// <summary>An expert within four sigmas has predicted the magnitude.</summary>
    private const double FittingChiSquare = 16;

    /// <summary>The magnitude is explained if such experts hold this much of the weight.</summary>
    private const double LeastFittingWeight = 0.05;

    /// <summary>A phase beyond five sigmas adds nothing to the likelihood.</summary>
    private const double NegligibleChiSquare = 25;

    private readonly Member[] _members;
    private readonly Solid[] _solids;
    private readonly Vector3d[] _axes;
    private readonly int _copies;
    private readonly double[] _moments;
    private readonly double[] _logs;
    private readonly double[] _residuals;
    private readonly double[] _trust;
    private readonly double[] _chiSquares;
    private readonly Offsets[] _learnt;
    private readonly Flux[] _strengths;

    /// <summary>Directions are worked out once for all bodies that share a shape and exponents: a kind.</summary>
    private readonly Solid[] _kinds;
    private readonly int[] _kindOf;
    private readonly Attitude[] _attitudes;
    private readonly Flux[] _terms;
    private readonly PhaseTable[] _turns;

    public ListedBank(ImmutableArray<Expert> list, bool extended)
    {
        _solids = [.. list.Select(expert => expert.Solid).Distinct()];
        _attitudes = [.. list.Select(expert => expert.Attitude).Distinct()];
        _kinds = [.. _solids.DistinctBy(Kind)];
        _kindOf = [.. _solids.Select(solid => Array.FindIndex(_kinds, kind => Kind(kind) == Kind(solid)))];
        _axes = extended
            ?
            [
                .. _attitudes
                    .Where(attitude => attitude.Mode == AttitudeMode.Spin)
                    .Select(attitude => attitude.Axis)
                    .Distinct()
                    .Take(MostAxes),
            ]
            : [];
        _members = [.. list.GroupBy(expert => expert.Solid).SelectMany((body, i) => Members([.. body], i, list))];
        _copies = extended ? 2 : 1;
        GateInputs =
        [
            .. _members.SelectMany(m =>
                Enumerable
                    .Range(0, _copies)
                    .Select(copy => new GateInput(
                        copy == 0 ? m.Name : $"{m.Name}, brightness free",
                        m.Bank,
                        _copies * m.Body + copy,
                        m.Share,
                        m.Share * (copy == 0 ? ListedPrior : 1 - ListedPrior)
                    ))
            ),
        ];
        Labels =
        [
            .. _members.SelectMany(m =>
                Enumerable.Range(0, _copies).Select(copy => m.Claim with { Listed = m.Claim.Listed && copy == 0 })
            ),
        ];
        _moments = [.. GateInputs.SelectMany(_ => Offsets.Unknown)];
        _logs = new double[GateInputs.Length];
        _residuals = new double[GateInputs.Length];
        _trust = new double[GateInputs.Length];
        _chiSquares = new double[GateInputs.Length];
        _learnt = new Offsets[GateInputs.Length];
        _strengths = new Flux[_solids.Length];
        _terms = new Flux[(_attitudes.Length + 1) * _kinds.Length * Facets.Most];
        _turns = [.. _axes.SelectMany(axis => _kinds.Select(kind => new PhaseTable(kind, axis)))];

        static (Shape, double, double) Kind(Solid solid) =>
            (solid.Shape, solid.Surface.ExponentU, solid.Surface.ExponentV);
    }

    /// <summary>
    /// Only so many of the listed axes get spinners of any period, since each costs as much as a hundred hypotheses.
    /// </summary>
    public static int MostAxes => 8;

    public override ImmutableArray<GateInput> GateInputs { get; }

    public override ImmutableArray<ExpertLabel> Labels { get; }

    public override Span<double> Memory => _moments;

    /// <summary>The bodies and axes that the search tries.</summary>
    public IEnumerable<(Solid Solid, Vector3d Axis)> Spinners =>
        _members.Where(m => m.Axis >= 0).Select(m => (_solids[m.Body], _axes[m.Axis]));

    public override bool Take(LightPoint point, LightPoint? last, Attitude? found, Gate gate)
    {
        Mix(gate, point.Time - last?.Time, _copies == 2 ? _moments : default, _copies == 2 ? Offsets.Unknown : default);
        Illuminate(point.Lighting, found);
        for (int m = 0, seat = 0; m < _members.Length; m++, seat += _copies)
        {
            Member member = _members[m];
            double variance = member.Noise * member.Noise * point.Sigma * point.Sigma;
            if (member.Axis >= 0)
            {
                PredictAnyPhase(member, seat, point.Magnitude, variance);
                continue;
            }

            bool idle = member.Attitude == _attitudes.Length && found is null;
            Flux flux = idle
                ? default
                : _solids[member.Body].Gather(Terms(member.Attitude, _kindOf[member.Body]), _strengths[member.Body]);
            Score(seat, point.Magnitude - flux.Magnitude, variance);
            if (_copies == 2)
            {
                Offsets offsets = Offsets.Read(Moments(seat + 1));
                flux = flux.Dimmed(offsets.Diffuse, offsets.Specular);
                double share = flux.DiffuseShare;
                double residual = point.Magnitude - flux.Magnitude;
                double spread = offsets.Variance(share) + variance + ModelVariance;
                Score(seat + 1, residual, spread);
                _learnt[seat + 1] = offsets.Update(share, residual, spread);
            }
        }

        gate.Weigh(_logs, _residuals, _trust);
        for (int seat = 1; _copies == 2 && seat < GateInputs.Length; seat += 2)
        {
            _learnt[seat].BlendInto(Moments(seat), _trust[seat]);
        }

        ReadOnlySpan<double> weights = gate.Weights;
        double fitting = 0;
        for (int seat = 0; seat < weights.Length; seat++)
        {
            fitting += _chiSquares[seat] < FittingChiSquare ? weights[seat] : 0;
        }

        return fitting > LeastFittingWeight;
    }

    public override (double Diffuse, double Specular)? Areas(int seat)
    {
        Solid solid = _solids[_members[seat / _copies].Body];
        Offsets offsets = seat % _copies == 1 ? Offsets.Read(Moments(seat)) : default;
        Flux areas = new Flux(solid.Surface.Diffuse * (1 - solid.Surface.Specular), solid.Surface.Specular).Dimmed(
            offsets.Diffuse,
            offsets.Specular
        );
        double area = solid.TotalArea;
        return (area * areas.Diffuse, area * areas.Specular);
    }

    /// <summary>
    /// A body's weight is shared equally among its modes, and then among a mode's experts, of which a spinner of any
    /// period counts as half.
    /// </summary>
    private IEnumerable<Member> Members(Expert[] listed, int body, ImmutableArray<Expert> list)
    {
        Solid solid = listed[0].Solid;
        List<Member> members =
        [
            .. listed.Select(e => new Member(
                e.Name,
                e.Bank,
                new(e.Attitude.ModeName, solid.ShapeName, e.Name, true)
                {
                    Period = e.Attitude.Mode == AttitudeMode.Spin ? e.Attitude.Period : 0,
                },
                body,
                Array.IndexOf(_attitudes, e.Attitude),
                -1,
                e.NoiseScale,
                1
            )),
        ];
        if (_axes.Length > 0 && solid.Shape != Shape.Plate)
        {
            Expert? spinner = listed.FirstOrDefault(IsSpinner);
            string name = (spinner ?? listed[0]).Name;
            string bank = (spinner ?? list.First(IsSpinner)).Bank;
            var claim = new ExpertLabel(Spin, solid.ShapeName, name, false);
            members.AddRange(
                _axes.Select(
                    (_, axis) =>
                        new Member($"{name}, any spin about axis {axis + 1}", bank, claim, body, -1, axis, 1, 0.5)
                )
            );
            members.Add(new($"{name}, found spin", bank, claim, body, _attitudes.Length, -1, 1, 1));
        }

        ILookup<string, Member> modes = members.ToLookup(member => member.Claim.Mode);
        return members.Select(member =>
            member with
            {
                Share = member.Share / modes[member.Claim.Mode].Sum(other => other.Share) / modes.Count,
            }
        );

        static bool IsSpinner(Expert expert) => expert.Attitude.Mode == AttitudeMode.Spin;
    }

    private Span<double> Moments(int seat) => _moments.AsSpan(seat * Offsets.Width, Offsets.Width);

    private Span<Flux> Terms(int attitude, int kind) =>
        _terms.AsSpan((attitude * _kinds.Length + kind) * Facets.Most, Facets.Most);

    private void Illuminate(in Lighting lighting, Attitude? found)
    {
        for (int a = 0; a < _attitudes.Length + (found is null ? 0 : 1); a++)
        {
            Rotation axes = (a < _attitudes.Length ? _attitudes[a] : found!).Axes(lighting);
            for (int kind = 0; kind < _kinds.Length; kind++)
            {
                Facets.Shine(
                    _kinds[kind].Shape,
                    _kinds[kind].Surface,
                    axes * lighting.ToSun,
                    axes * lighting.ToObserver,
                    Terms(a, kind)
                );
            }
        }

        foreach (PhaseTable turn in _turns)
        {
            turn.Illuminate(lighting);
        }

        for (int body = 0; body < _solids.Length; body++)
        {
            _strengths[body] = _solids[body].Strength(lighting);
        }
    }

    private void Score(int seat, double residual, double variance)
    {
        _residuals[seat] = residual;
        _chiSquares[seat] = residual * residual / variance;
        _logs[seat] = -0.5 * (_chiSquares[seat] + Math.Log(variance)) - HalfLogTau;
    }

    /// <summary>
    /// The likelihood is the mean over the phases, each widened by half the step in magnitude to its neighbours. The
    /// offsets act linearly here.
    /// </summary>
    private void PredictAnyPhase(Member member, int seat, double magnitude, double variance)
    {
        Span<double> predicted = stackalloc double[PhaseTable.Phases];
        Span<double> shares = stackalloc double[PhaseTable.Phases];
        Span<double> sums = stackalloc double[Offsets.Width];
        int count = _turns[member.Axis * _kinds.Length + _kindOf[member.Body]]
            .Magnitudes(_solids[member.Body], _strengths[member.Body], predicted, shares);
        Offsets offsets = Offsets.Read(Moments(seat + 1));
        double listed = 0;
        double free = 0;
        double faintest = double.MinValue;
        for (int k = 0; k < count; k++)
        {
            double next = predicted[(k + 1) % count];
            double previous = predicted[(k + count - 1) % count];
            double step = Math.Min(0.5, Math.Abs(next - previous) / 4);
            double spread = variance + step * step;
            double residual = magnitude - predicted[k];
            faintest = Math.Max(faintest, predicted[k]);
            listed +=
                residual * residual < NegligibleChiSquare * spread
                    ? Math.Exp(-0.5 * residual * residual / spread) / Math.Sqrt(spread)
                    : 0;
            spread = spread + offsets.Variance(shares[k]) + ModelVariance;
            residual = residual - offsets.Specular - shares[k] * (offsets.Diffuse - offsets.Specular);
            if (residual * residual < NegligibleChiSquare * spread)
            {
                double density = Math.Exp(-0.5 * residual * residual / spread) / Math.Sqrt(spread);
                offsets.Update(shares[k], residual, spread).AddTo(sums, density);
                free += density;
            }
        }

        Note(seat, listed, magnitude - faintest);
        Note(seat + 1, free, magnitude - faintest - offsets.Diffuse);
        _learnt[seat + 1] = free > 0 ? Offsets.Read(sums, 1 / free) : offsets;

        void Note(int at, double sum, double residual) =>
            (_logs[at], _residuals[at], _chiSquares[at]) = (
                Math.Log(sum / count + 1e-300) - HalfLogTau,
                residual,
                sum > 0 ? 0 : double.MaxValue
            );
    }

    /// <param name="Attitude">Its place among the listed attitudes, or one past them for the found spin.</param>
    /// <param name="Axis">For a spinner of any period; otherwise −1.</param>
    private sealed record Member(
        string Name,
        string Bank,
        ExpertLabel Claim,
        int Body,
        int Attitude,
        int Axis,
        double Noise,
        double Share
    );
}
