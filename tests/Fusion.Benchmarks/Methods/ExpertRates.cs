using Fusion.Astrodynamics;
using Fusion.Simulation;
using static Fusion.Benchmarks.Played;

namespace Fusion.Benchmarks;

/// <summary>How often the gates are right, over random objects, through <c>fusion track</c>.</summary>
internal static class ExpertRates
{
    /// <summary>Of each kind.</summary>
    private const int Cases = 60;

    private const double Hour = 3600;

    /// <summary>A thrust is scored from this long after its start.</summary>
    private const double ThrustSettling = 6 * Hour;

    private static readonly string[] Directions = ["radial", "along-track", "cross-track"];

    /// <summary>Low objects under three radars for two days: a third coast, burn once, or start to thrust.</summary>
    public static async Task DynamicsAsync()
    {
        Mover[] movers = [.. Enumerable.Range(0, 3 * Cases).Select(Mover.Draw)];
        using Played run = await SimulateAsync(
            $"""
            hours = 48
            passes_per_day = 8
            [radar North]
            lat_deg = 69
            lon_deg = 19
            [radar Middle]
            lat_deg = 32
            lon_deg = -103
            [radar South]
            lat_deg = -45
            lon_deg = 170
            """,
            movers.SelectMany(mover => mover.Sections())
        );
        foreach (string gate in (string[])["mixing", "paper"])
        {
            await run.TrackAsync("--gate", gate);
            ILookup<string, Row> rows = run.Results("activity.csv").ToLookup(row => row["object"]);
            Console.WriteLine($"-- {gate}");
            ScoreDynamics([.. movers.SelectMany(mover => mover.Judge(rows[mover.Name]))]);
        }
    }

    /// <summary>Random bodies, with the built-in bank, under five telescopes for a day.</summary>
    public static async Task LooksAsync()
    {
        string[] kinds = ["low steady", "low spinning", "high steady", "high spinning"];
        string[] sites = ["Chile", "Tenerife", "Maui", "Texas", "Australia"];
        using Played run = await SimulateAsync(
            $"hours = 24",
            kinds
                .SelectMany(kind => Enumerable.Range(0, Cases).Select(i => LitBody(kind, i)))
                .Concat(sites.Select(Telescope))
        );
        await run.TrackAsync("--density", "off");
        Row[] verdicts = run.Results("modes.csv");
        HashSet<string> changed =
        [
            .. run.Results("events.csv").Where(row => row["event"] == "mode-change").Select(row => row["object"]),
        ];
        foreach (string kind in kinds)
        {
            Row[] own = [.. verdicts.Where(row => row["object"].StartsWith(kind, StringComparison.Ordinal))];
            IGrouping<string, Row>[] objects = [.. own.GroupBy(row => row["object"])];
            Console.WriteLine($"{kind}: right verdicts {Share(own, IsRight)}");
            Console.WriteLine($"  when 99 % sure {Share(own.Where(IsSure), IsRight)}");
            string misled = Share(objects, rows => rows.Count(row => IsSure(row) && !IsRight(row)) >= 10);
            Console.WriteLine($"  objects with ten sure wrong verdicts {misled}");
            Console.WriteLine(
                $"  objects with a false mode-change {Share(objects, rows => changed.Contains(rows.Key))}"
            );
        }

        static bool IsSure(Row row) => row.Number("attitude_probability") > 0.99;

        static bool IsRight(Row row) => row["object"].Contains(row["attitude"], StringComparison.Ordinal);

        static FormattableString Telescope(string site) =>
            $"[telescope {site}]\nmagnitude_sigma = 0.03\ncurve_s = 300\ncurve_points = 100\nrevisit_minutes = 240";
    }

    private static void ScoreDynamics(Judged[] passes)
    {
        foreach (IGrouping<string, Judged> truth in passes.GroupBy(pass => pass.Truth))
        {
            Console.WriteLine($"passes when {truth.Key}: right in {Share(truth, pass => pass.IsRight)}");
        }

        IEnumerable<Judged> sure = passes.Where(pass => pass.Row.Number("activity_probability") > 0.99);
        Console.WriteLine($"right when 99 % sure: {Share(sure, pass => pass.IsRight)}");
        Judged[] found = [.. passes.Where(pass => pass is { Truth: "manoeuvring", IsRight: true })];
        Console.WriteLine($"of the burns found, direction right: {Share(found, pass => pass.HasDirection)}");
        Console.WriteLine($"  size within a factor of 5: {Share(found, pass => pass.HasSize)}");
    }

    private static FormattableString LitBody(string kind, int index)
    {
        var draws = new RandomStream(index, kind);
        bool isLow = kind.StartsWith("low", StringComparison.Ordinal);
        string[] steady = ["nadir", "sun", "inertial"];
        bool spins = kind.EndsWith("spinning", StringComparison.Ordinal);
        string attitude = spins
            ? FormattableString.Invariant($"spin\nspin_period_s = {draws.Uniform(8, 60)}")
            : steady[index % 3];
        string axis = attitude is "nadir" or "sun"
            ? ""
            : FormattableString.Invariant(
                $"""
                spin_axis_ra_deg = {draws.Uniform(0, 360)}
                spin_axis_dec_deg = {Math.Asin(draws.Within(1)) / Constants.Degree}
                """
            );
        string shape = draws.Chance(0.5) ? "cuboid\nwidth_m = 1.5" : "hexagonal_prism";
        return $"""
            [object {kind} {index}]
            perigee_km = {(isLow ? draws.Uniform(800, 2000) : draws.Uniform(20_000, 36_000))}
            inclination_deg = {(isLow ? draws.Uniform(40, 100) : draws.Uniform(0, 60))}
            node_deg = {draws.Uniform(0, 360)}
            anomaly_deg = {draws.Uniform(0, 360)}
            [look {kind} {index}]
            shape = {shape}
            length_m = {draws.Uniform(1, 3)}
            height_m = {draws.Uniform(1, 5)}
            diffuse = {draws.Uniform(0.1, 0.4)}
            specular = {draws.Uniform(0.05, 0.5)}
            attitude = {attitude}
            {axis}
            """;
    }

    /// <param name="Size">Of a burn in m/s, or of a thrust in m/s².</param>
    private sealed record Mover(int Index, string Kind, double Time, int Axis, double Size)
    {
        public string Name => $"{Kind} {Index}";

        /// <summary>Burns are of 0.1 to 20 m/s on any axis, and thrusts of 3e-6 to 1e-4 m/s² along the track.</summary>
        public static Mover Draw(int index)
        {
            var draws = new RandomStream(index, "mover");
            double time = draws.Uniform(14, 30) * Hour;
            double sign = draws.Chance(0.5) ? 1 : -1;
            return (index / Cases) switch
            {
                0 => new(index, "coasting", double.MaxValue, 0, 0),
                1 => new(index, "manoeuvring", time, index % 3, sign * 0.1 * Math.Pow(200, draws.Uniform())),
                _ => new(index, "thrusting", time, 1, sign * 3e-6 * Math.Pow(33, draws.Uniform())),
            };
        }

        public IEnumerable<FormattableString> Sections()
        {
            var draws = new RandomStream(Index, "orbit");
            yield return $"""
                [object {Name}]
                perigee_km = {draws.Uniform(450, 1200)}
                inclination_deg = {draws.Uniform(50, 100)}
                node_deg = {draws.Uniform(0, 360)}
                anomaly_deg = {draws.Uniform(0, 360)}
                """;
            if (Kind != "coasting")
            {
                double span = Kind == "thrusting" ? 48 * Hour - Time : 0;
                double[] deltaV = new double[3];
                deltaV[Axis] = span > 0 ? Size * span : Size;
                yield return $"""
                    [manoeuvre {Name}]
                    after_hours = {Time / Hour}
                    hours = {span / Hour}
                    delta_v_m_s = {deltaV[0]}, {deltaV[1]}, {deltaV[2]}
                    """;
            }
        }

        public IEnumerable<Judged> Judge(IEnumerable<Row> passes)
        {
            bool isFirstAfter = true;
            foreach (Row pass in passes)
            {
                double since = pass.Seconds("time_utc") - Time;
                if (since < 0 || Kind == "manoeuvring")
                {
                    yield return new(this, pass, since >= 0 && isFirstAfter ? Kind : "coasting");
                }
                else if (since > ThrustSettling)
                {
                    yield return new(this, pass, Kind);
                }

                isFirstAfter = since < 0;
            }
        }
    }

    private sealed record Judged(Mover Mover, Row Row, string Truth)
    {
        public bool IsRight => Row["activity"] == Truth;

        public bool HasDirection => Row["expert"].StartsWith(Directions[Mover.Axis], StringComparison.Ordinal);

        public bool HasSize =>
            Math.Abs(Mover.Size)
                / double.Parse(Row["expert"].Split(' ')[1], System.Globalization.CultureInfo.InvariantCulture)
                is > 0.2
                    and < 5;
    }
}
