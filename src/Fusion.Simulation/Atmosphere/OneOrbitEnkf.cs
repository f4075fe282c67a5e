using Fusion.Density;

namespace Fusion.Simulation;

/// <summary>One step of <see cref="OneOrbitEnkf"/>, after its update.</summary>
/// <param name="Position">The error in GCRF, and the members' sigmas.</param>
/// <param name="Density">Under the object: the error of the logarithm, and its sigma.</param>
/// <param name="Rank">The share of the members whose density there is less than the truth's.</param>
internal readonly record struct EnkfStep(
    double Seconds,
    (Vector3d Error, Vector3d Sigma) Position,
    (double Error, double Sigma) Density,
    double Rank
);

/// <summary>
/// The density paper's own scenario: one object in a circular orbit at 400 km, measured from California and Madrid with
/// no horizon, by an ensemble that holds its orbit and a shell of densities. A member's atmosphere is NRLMSISE-00 on
/// its own day and indices, with a little smooth noise.
/// </summary>
internal sealed class OneOrbitEnkf
{
    public const int Size = 450;

    /// <summary>The object's Cd·A/m, in m²/kg.</summary>
    private const double Ballistic = 0.022;

    /// <summary>How far from the object an update reaches.</summary>
    private const double Reach = 15 * Degree;

    /// <summary>Of the filter's own local noise, which makes the members differ by 2 %.</summary>
    private const double NoiseShare = 0.4;

    private static readonly Epoch Start = Epoch.Parse("2019-175T00:00:00Z");
    private static readonly Equinoctial Orbit = Equinoctial.FromKeplerian(EarthRadius + 400e3, 0, 40 * Degree, 0, 0, 0);
    private static readonly Station[] Stations =
    [
        new("California", new(35.43 * Degree, -116.89 * Degree, 1000)),
        new("Madrid", new(40.43 * Degree, -4.25 * Degree, 800)),
    ];
    private static readonly (Quantity Quantity, double Sigma)[] Measured =
    [
        (Quantity.Range, 0.1),
        (Quantity.Azimuth, 5 * Arcsecond),
        (Quantity.Elevation, 5 * Arcsecond),
    ];
    private static readonly Vector3d[] Nodes =
    [
        .. Enumerable.Range(0, DensityGrid.Nodes).Select(node => DensityGrid.Place(node).Direction),
    ];

    private readonly ForceModel _forces = new(
        Earth.Nominal,
        GravityField.Egm96,
        new DensityTable(SpaceWeather.Constant(80, 4))
    )
    {
        Degree = 0,
        Order = 0,
        SunAndMoon = false,
    };

    /// <summary>
    /// At each node, how the log density changes with the day, the flux and Ap, each across half the paper's range.
    /// </summary>
    private readonly double[][] _slopes =
    [
        .. new[] { (6, 0.0, 0.0), (0, 6, 0), (0, 0, 0.4) }.Select(step =>
            Log(step, 1).Zip(Log(step, -1), (a, b) => (a - b) / 2).ToArray()
        ),
    ];
    private readonly float[] _noise = new DensityFilter(new(Size + 50)).Analyse(null, 1, Start, []).Ensemble.Local;

    public static double Period => Orbit.Period;

    /// <param name="fullState">
    /// Fusion's way: the square-root update of the whole shell, with the noise localized. Else the paper's: a
    /// stochastic update of the one cell, spread over 15°.
    /// </param>
    /// <param name="world">Zero for the paper's truth; from 1 to 50, a truth drawn as the members are.</param>
    public List<EnkfStep> Run(bool fullState, double orbits, double cadence, int world = 0)
    {
        var draws = new RandomStream(world, "one orbit");
        var random = new Random(world);
        float[][] indices =
        [
            .. _slopes.Select(_ => Enumerable.Range(0, Size).Select(_ => (float)draws.Within(1)).ToArray()),
        ];
        float[][] shell =
        [
            .. Nodes.Select((_, node) => Enumerable.Range(0, Size).Select(member => Noise(node, member)).ToArray()),
        ];
        double[] trueIndices = [.. _slopes.Select(_ => world == 0 ? 0 : draws.Within(1))];
        var (_, position, velocity) = Orbit.ToState(Start);
        Body truth = new(position, velocity);
        Body guess = Scatter(truth);
        Body[] members = [.. Enumerable.Range(0, Size).Select(_ => Scatter(guess))];
        List<EnkfStep> steps = [];
        for (Epoch time = Start; time - Start < orbits * Period; time += cadence)
        {
            int node = NodeUnder(time, truth.Position);
            double trueLog =
                _slopes.Select((slope, k) => slope[node] * trueIndices[k]).Sum()
                + (world == 0 ? 0 : Noise(node, Size + world - 1));
            float[] logs = Under(node);

            // The forecast: the truth first, and then each member in its own density.
            Flight flight = Flight.Begin(
                _forces,
                time,
                [
                    truth with
                    {
                        Ballistic = Ballistic * Math.Exp(trueLog),
                    },
                    .. members.Select((m, i) => m with { Ballistic = Ballistic * Math.Exp(logs[i]) }),
                ]
            );
            flight.FlyTo(time + cadence);
            truth = new(flight[0].Position, flight[0].Velocity);

            // Single precision is enough for offsets from one member.
            double[] origin = Chart.Flatten(flight[1]);
            double[][] states = [.. members.Select((_, i) => Chart.Flatten(flight[i + 1]))];
            float[][] orbit =
            [
                .. origin.Select((value, axis) => states.Select(state => (float)(state[axis] - value)).ToArray()),
            ];

            // The analysis.
            float[] before = [.. logs];
            var near = Nodes
                .Select((direction, other) => (other, Distance: (direction - Nodes[node]).Length))
                .Where(n => n.Distance < (fullState ? 2 * Reach : Reach))
                .ToArray();
            foreach (EnsembleUpdate update in Updates(flight, draws, fullState ? null : random))
            {
                Array.ForEach([.. orbit, logs], variable => update.Apply(variable));
                if (fullState)
                {
                    Array.ForEach(indices, index => update.Apply(index));
                    foreach (var (other, distance) in near)
                    {
                        update.Apply(shell[other], (float)EnsembleUpdate.GaspariCohn(distance / Reach));
                    }
                }
            }

            // The paper spreads the one cell's change over its neighbours.
            foreach (var (other, distance) in fullState ? [] : near)
            {
                Members.Add(shell[other], Math.Exp(-3 * distance / Reach), logs);
                Members.Add(shell[other], -Math.Exp(-3 * distance / Reach), before);
            }

            members =
            [
                .. members.Select(
                    (_, i) => new Body(new(At(0, i), At(1, i), At(2, i)), new(At(3, i), At(4, i), At(5, i)))
                ),
            ];
            (double Mean, double Variance)[] axes = orbit[..3].Select(values => Members.Moments(values)).ToArray();
            (double Mean, double Variance) air = Members.Moments(logs);
            steps.Add(
                new(
                    flight.Time - Start,
                    (
                        flight[1].Position + new Vector3d(axes[0].Mean, axes[1].Mean, axes[2].Mean) - truth.Position,
                        new(Math.Sqrt(axes[0].Variance), Math.Sqrt(axes[1].Variance), Math.Sqrt(axes[2].Variance))
                    ),
                    (air.Mean - trueLog, Math.Sqrt(air.Variance)),
                    logs.Count(log => log < trueLog) / (Size + 1.0)
                )
            );

            double At(int axis, int member) => origin[axis] + orbit[axis][member];
        }

        return steps;

        Body Scatter(Body body) =>
            new(
                body.Position + 100 * new Vector3d(draws.Normal(), draws.Normal(), draws.Normal()),
                body.Velocity + 0.1 * new Vector3d(draws.Normal(), draws.Normal(), draws.Normal())
            );
        float[] Under(int node) =>
            [
                .. shell[node]
                    .Select(
                        (local, i) =>
                            (float)(
                                local
                                + _slopes[0][node] * indices[0][i]
                                + _slopes[1][node] * indices[1][i]
                                + _slopes[2][node] * indices[2][i]
                            )
                    ),
            ];
    }

    private static IEnumerable<double> Log((int Days, double Flux, double Ap) step, int sign)
    {
        Epoch time = Start + sign * step.Days * Day;
        var model = new Nrlmsise00(time, new(80 + sign * step.Flux, 80 + sign * step.Flux, 4 + sign * step.Ap));
        return Enumerable
            .Range(DensityGrid.Nodes, DensityGrid.Nodes)
            .Select(cell => Math.Log(model.Density(DensityGrid.Place(cell).ToGeodetic(time))));
    }

    private static int NodeUnder(Epoch time, Vector3d position)
    {
        Vector3d under = SunFixed.Of(time, Geodetic.FromItrf(Earth.Nominal.At(time).ToItrf * position)).Direction;
        return Enumerable.Range(0, Nodes.Length).MaxBy(node => Nodes[node].Dot(under));
    }

    /// <summary>
    /// One update for each measured number, each of which also moves the predictions of those after it.
    /// </summary>
    private static IEnumerable<EnsembleUpdate> Updates(Flight flight, RandomStream draws, Random? perturb)
    {
        (double Sigma, float[] Predicted)[] numbers = [.. Stations.SelectMany(station => Predictions(flight, station))];
        for (int k = 0; k < numbers.Length; k++)
        {
            var update = new EnsembleUpdate(
                numbers[k].Predicted,
                numbers[k].Sigma * draws.Normal(),
                numbers[k].Sigma * numbers[k].Sigma,
                perturb
            );
            Array.ForEach(numbers[(k + 1)..], later => update.Apply(later.Predicted));
            yield return update;
        }
    }

    /// <summary>For each quantity, what each member predicts less what the truth gives.</summary>
    private static IEnumerable<(double Sigma, float[] Predicted)> Predictions(Flight flight, Station station)
    {
        var path = new SignalPath(Earth.Nominal, flight.Time, station);
        View[] views = [.. Enumerable.Range(0, flight.BodyCount).Select(i => path.See(flight[i]))];
        foreach (var (quantity, sigma) in Measured)
        {
            double truth = path.Read(views[0], quantity);
            IEnumerable<double> offsets = views.Skip(1).Select(view => path.Read(view, quantity) - truth);
            yield return (
                sigma,
                [.. offsets.Select(offset => (float)(quantity == Quantity.Azimuth ? Angles.Signed(offset) : offset))]
            );
        }
    }

    private float Noise(int node, int member) =>
        (float)(NoiseShare * _noise[(DensityGrid.Nodes + node) * (Size + 50) + member]);
}
