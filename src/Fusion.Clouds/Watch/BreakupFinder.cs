namespace Fusion.Clouds;

/// <summary>
/// Finds the parent and the time of a breakup from a few crowded scans. Given both, one return fixes its fragment's
/// change of velocity, and so where the next scan will find it. The likeliest parent and time are those by which the
/// later scans are best foretold; a crowd that none foretells is no breakup.
/// </summary>
internal sealed class BreakupFinder(CloudModel model)
{
    /// <summary>A scan with this many returns is crowded.</summary>
    public const int Crowd = 8;

    /// <summary>
    /// A parent is looked for within this many metres of the crowd's middle, and an event up to this many seconds back.
    /// </summary>
    public const double Reach = 1500e3,
        LongestAge = 4 * 3600;

    private const int MostReturns = 80;
    private const double Coarse = 20,
        Fine = 1,
        Speed = 150,
        LeastScore = 20;

    /// <summary>Up to four pairs of scans about a minute apart, spread over the fuller part of a visit.</summary>
    /// <param name="visit">One station's crowded scans, in time order.</param>
    public static List<(Scan First, Scan Second)> Pairs(IReadOnlyList<Scan> visit)
    {
        var all = visit
            .Select(first =>
                (First: first, Second: visit.FirstOrDefault(second => second.Time - first.Time is >= 40 and <= 130))
            )
            .Where(pair => pair.Second is not null)
            .Select(pair =>
                (pair.First, Second: pair.Second!, Size: Math.Min(pair.First.Echoes.Length, pair.Second!.Echoes.Length))
            )
            .ToList();
        int fullest = all.Select(pair => pair.Size).DefaultIfEmpty().Max();
        all.RemoveAll(pair => pair.Size < 0.6 * fullest);
        return all.Count == 0
            ? []
            :
            [
                .. Enumerable
                    .Range(0, 4)
                    .Select(i => i * (all.Count - 1) / 3)
                    .Distinct()
                    .Select(i => (all[i].First, all[i].Second)),
            ];
    }

    /// <summary>
    /// The likeliest time at which an object became the crowd, and the log-likelihood ratio for that; null if it is not
    /// convincing.
    /// </summary>
    public (Epoch Time, double Score)? Weigh(Belief parent, IReadOnlyList<(Scan First, Scan Second)> pairs)
    {
        Epoch seen = pairs.Min(pair => pair.First.Time);
        var course = new Course(LightOrbit.Of(parent), model.Forces);
        List<Evidence> evidence = [];
        foreach (var (first, second) in pairs)
        {
            // The crowd must lie along its parent's orbit, and keep pace with it.
            if (
                course.StateAt(first.Time) is { } before
                && course.StateAt(second.Time) is { } after
                && Follows(first, before)
                && Follows(second, after)
                && (second.Middle() - first.Middle()).Dot(before.Velocity) > 0
            )
            {
                evidence.Add(new(parent.Chart, new(first, before, parent.Chart), new(second, after, parent.Chart)));
            }
        }

        if (2 * evidence.Count < pairs.Count)
        {
            return null;
        }

        var rough = Best(seen - LongestAge, seen - Coarse, Coarse);
        var best = Best(rough.Time - 2 * Coarse, Epoch.Min(rough.Time + 2 * Coarse, seen - Fine), Fine);
        return best.Score > Math.Max(LeastScore, 0.3 * evidence.Sum(pair => pair.First.Places.Length)) ? best : null;

        (Epoch Time, double Score) Best(Epoch from, Epoch to, double step) =>
            Enumerable
                .Range(0, (int)((to - from) / step) + 1)
                .Select(i => from + i * step)
                .Select(time =>
                    (
                        time,
                        course.StateAt(time) is { } state ? evidence.Sum(pair => pair.Score(state)) : double.MinValue
                    )
                )
                .MaxBy(trial => trial.Item2);
    }

    /// <summary>
    /// Whether a crowd is too thin across its parent's orbit, all through a visit, to have come of an explosion.
    /// </summary>
    public bool IsGentle(Belief parent, IEnumerable<Scan> visit) =>
        new Course(LightOrbit.Of(parent), model.Forces) is var course
        && visit.All(scan => course.StateAt(scan.Time) is { } state && Offset(scan, state, 2) < 2500);

    private static bool Follows(Scan scan, State<Gcrf> parent) =>
        Offset(scan, parent, 0) < 300e3
        && Offset(scan, parent, 2) < 150e3
        && scan.Echoes.Count(echo => (echo.Position - parent.Position).Length < Reach / 2) >= Crowd / 2;

    /// <summary>The returns' median distance from the parent on one of the <see cref="Curved"/> axes.</summary>
    private static double Offset(Scan scan, State<Gcrf> parent, int axis) =>
        new Curved(parent) is var frame
            ? scan
                .Echoes.Select(echo => Math.Abs(frame.Of(echo.Position)[axis]))
                .Order()
                .ElementAt(scan.Echoes.Length / 2)
            : 0;

    /// <summary>A scan about the parent: the returns nearest to it, where the straight model holds best.</summary>
    private sealed class View
    {
        public View(Scan scan, State<Gcrf> parent, Chart chart)
        {
            var frame = new Curved(parent);
            Echo[] near = [.. scan.Echoes.OrderBy(echo => (echo.Position - parent.Position).Length).Take(MostReturns)];
            (Time, Slope, Noise) = (scan.Time, frame.Slope(chart, chart.Coordinates(parent)), frame.Noise(near[0]));
            Places =
            [
                .. near.Select(echo => frame.Of(echo.Position + echo.Delay * parent.Velocity))
                    .Select(y => new Vector3d(y[0], y[1], y[2])),
            ];
            Densities =
            [
                .. Places.Select(place =>
                    4 / (4.19 * Math.Pow(1000 + Places.Select(other => (other - place).Length).Order().ElementAt(4), 3))
                ),
            ];
        }

        public Epoch Time { get; }

        public Matrix Slope { get; }

        public Matrix Noise { get; }

        public Vector3d[] Places { get; }

        /// <summary>The returns to a cubic metre around each, by its fourth nearest neighbour.</summary>
        public double[] Densities { get; }
    }

    private sealed record Evidence(Chart Chart, View First, View Second)
    {
        /// <summary>
        /// The log-likelihood of the second scan given the first and an event at the parent's state, against chance.
        /// </summary>
        public double Score(State<Gcrf> parent)
        {
            Matrix kick = CloudShape.FromCartesian(Chart, parent).Block(0, 3, 6, 3),
                early = Reach(First),
                late = Reach(Second);
            Matrix gain = (Speed * Speed * early.Transpose()).Over(
                (Speed * Speed * early.Gram()).Add(1, First.Noise).Cholesky()
            );
            Matrix onward = late * gain,
                unknown = (Speed * Speed * late.Plus(onward * early, -1).Gram()).Add(1, onward.Carry(First.Noise));

            // The straight model, and the one noise for the whole scan, miss by some tens of metres at first and more
            // as the cloud grows.
            double slack = 40 + 0.03 * (First.Time - parent.Epoch);
            Matrix root = unknown.Add(1, Second.Noise).Add(slack * slack, Matrix.Identity(3)).Cholesky(),
                whiten = Matrix.Identity(3).DivideBy(root);
            Vector3d[] found = [.. Second.Places.Select(place => Apply(whiten, place))];
            Matrix foretell = whiten * onward;
            double peak = Math.Exp(-root.LogDiagonal(3)) / Math.Pow(Math.Tau, 1.5),
                score = 0;
            for (int i = 0; i < First.Places.Length; i++)
            {
                Vector3d expected = Apply(foretell, First.Places[i]);
                double sum = 0;
                foreach (Vector3d place in found)
                {
                    sum += (place - expected).Dot(place - expected) is < 40 and var distance2
                        ? Math.Exp(-distance2 / 2)
                        : 0;
                }

                score += Math.Log(0.4 + 0.6 * peak * sum / First.Densities[i]);
            }

            return double.IsFinite(score) ? score : double.MinValue;

            Matrix Reach(View view)
            {
                Matrix drift = Matrix.Identity(6);
                drift[5, 0] = view.Time - parent.Epoch;
                return view.Slope * drift * kick;
            }
        }

        private static Vector3d Apply(Matrix a, Vector3d v) =>
            a * [v.X, v.Y, v.Z] is var y ? new(y[0], y[1], y[2]) : default;
    }
}
