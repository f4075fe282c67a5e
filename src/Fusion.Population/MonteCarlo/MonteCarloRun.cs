using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Fusion.Clouds;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Fusion.Population;

/// <summary>
/// One future of a population, followed object by object through drag, collisions, retirement and launches.
/// </summary>
internal sealed class MonteCarloRun
{
    private const double Month = PopulationScenario.Year / 12;

    private readonly PopulationScenario _scenario;
    private readonly Xoshiro256StarStar _random;
    private readonly List<Orbiter> _objects = [];
    private readonly List<Meeting> _meetings = [];
    private readonly CubeSampler _cubes = new();
    private readonly OrbitDecay _decay = new();
    private readonly double[] _launchInclinations;

    public MonteCarloRun(PopulationScenario scenario, IReadOnlyList<Resident> residents, int year, int seed)
    {
        _scenario = scenario;
        _random = new(seed, threadSafe: false);
        Year = year;
        _launchInclinations =
        [
            .. residents
                .Where(resident => resident.Species == Species.Active)
                .Select(resident => resident.Inclination)
                .DefaultIfEmpty(98 * Constants.Degree),
        ];
        foreach (Resident resident in residents)
        {
            // A satellite of unknown age, or one that has outlived the scenario's lifetime, is anywhere in its life.
            Add(
                resident,
                resident.Launched + scenario.Lifetime is { } end && end > year
                    ? end
                    : year + scenario.Lifetime * _random.NextDouble()
            );
        }
    }

    /// <summary>
    /// How often the cubes are sampled. Fewer samples leave the expected number of collisions as it is. Six make a step
    /// of five days.
    /// </summary>
    public int SamplesPerMonth { get; init; } = 6;

    public int Year { get; private set; }

    public int Collisions { get; private set; }

    /// <summary>The sum of all the probabilities from which <see cref="Collisions"/> was drawn.</summary>
    public double ExpectedCollisions { get; private set; }

    public Counts Count() => Counts.Of(_scenario.Shells, _objects.Select(o => (o.A, o.Species)));

    public void AdvanceYear()
    {
        double[] launches = _scenario.Launches.Rates(Year, _scenario.Shells);
        for (int month = 0; month < 12; month++)
        {
            _cubes.Load(CollectionsMarshal.AsSpan(_objects));
            for (int sample = 0; sample < SamplesPerMonth; sample++)
            {
                double seconds = Month * sample / SamplesPerMonth;
                _cubes.Sample(seconds, (uint)_random.NextFullRangeInt32(), _meetings);
                foreach (Meeting meeting in _meetings)
                {
                    Meet(meeting, seconds);
                }
            }

            Launch(launches, Year + month / 12.0);
            _decay.Use(_scenario.Air.In(AirHistory.Month(Year, month + 1)));
            Age(Year + (month + 1) / 12.0);
        }

        Year++;
    }

    private void Add(Resident resident, double retirement)
    {
        TypicalObject typical = _scenario.Typical(resident.Species);
        double mass = resident.Mass ?? typical.Mass;
        double area = Math.PI * resident.Radius * resident.Radius ?? typical.Area;
        var added = new Orbiter
        {
            A = resident.SemiMajorAxis,
            E = resident.Eccentricity,
            CosInclination = Math.Cos(resident.Inclination),
            Node = Math.Tau * _random.NextDouble(),
            Perigee = Math.Tau * _random.NextDouble(),
            Mass = mass,
            Radius = resident.Radius ?? typical.Radius,
            Ballistic = resident.Ballistic ?? _scenario.DragCoefficient * area / mass,
            Retirement = retirement,
            Species = resident.Species,
            Kind = resident.Kind,
        };
        added.Turn(0);
        _objects.Add(added);
    }

    private void Launch(double[] rates, double monthStart)
    {
        Shells shells = _scenario.Shells;
        for (int shell = 0; shell < shells.Count; shell++)
        {
            for (int count = rates[shell] > 0 ? Poisson.Sample(_random, rates[shell] / 12) : 0; count > 0; count--)
            {
                var satellite = new Resident(
                    Species.Active,
                    shells.Radius(shell) + shells.Thickness * _random.NextDouble(),
                    0,
                    _launchInclinations[_random.Next(_launchInclinations.Length)]
                );
                Add(satellite, monthStart + _random.NextDouble() / 12 + _scenario.Lifetime);
            }
        }
    }

    /// <summary>A month of drag and J2, and the end of the lives that are due by <paramref name="now"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Age(double now)
    {
        double floor = Math.Min(Shells.Standard.Floor, _scenario.Shells.Floor);
        Span<Orbiter> objects = CollectionsMarshal.AsSpan(_objects);
        int count = objects.Length;
        for (int i = count - 1; i >= 0; i--)
        {
            ref Orbiter o = ref objects[i];
            if (o.Species != Species.Active)
            {
                o.Gone |= !_decay.Advance(ref o.A, ref o.E, o.Ballistic, Month, floor);
            }
            else if (o.Retirement <= now)
            {
                (o.Species, o.Gone) = (Species.Derelict, o.Gone | _random.NextDouble() < _scenario.Disposal);
            }

            if (o.Gone)
            {
                o = objects[--count];
            }
            else
            {
                o.Turn(Month);
            }
        }

        CollectionsMarshal.SetCount(_objects, count);
    }

    /// <summary>
    /// Two objects in one cube collide with probability π (r₁ + r₂)² |v₁ − v₂| Δt / L³, less what is avoided.
    /// </summary>
    private void Meet(Meeting meeting, double seconds)
    {
        Orbiter first = _objects[meeting.First];
        Orbiter second = _objects[meeting.Second];
        if (first.Gone || second.Gone)
        {
            return;
        }

        (Vector3d Position, Vector3d Velocity) one = first.At(meeting.FirstAnomaly, seconds);
        (Vector3d Position, Vector3d Velocity) other = second.At(meeting.SecondAnomaly, seconds);
        double avoided = (first.Species, second.Species) switch
        {
            (Species.Active, Species.Active) => _scenario.MutualAvoidance,
            (Species.Active, _) or (_, Species.Active) => _scenario.Avoidance,
            _ => 0,
        };
        double speed = (one.Velocity - other.Velocity).Length;
        double reach = first.Radius + second.Radius;
        double probability =
            (1 - avoided)
            * meeting.Weight
            * Math.PI
            * reach
            * reach
            * speed
            * Month
            / SamplesPerMonth
            / (CubeSampler.Side * CubeSampler.Side * CubeSampler.Side);
        ExpectedCollisions += probability;
        if (_random.NextDouble() >= probability)
        {
            return;
        }

        Collisions++;
        bool catastrophic = BreakupModel.IsCatastrophic(first.Mass, second.Mass, speed);
        _objects[meeting.First] = Hit(first, catastrophic || first.Mass < second.Mass);
        _objects[meeting.Second] = Hit(second, catastrophic || first.Mass >= second.Mass);
        var fragments = BreakupModel.Collide(first.AsParent, second.AsParent, speed, _scenario.FragmentSize, _random);
        foreach (Fragment fragment in fragments)
        {
            var (position, velocity) = fragment.Parent == 0 ? one : other;
            if (Orbiter.Of(fragment, position, velocity + fragment.DeltaV, _scenario.DragCoefficient) is { } piece)
            {
                _objects.Add(piece);
            }
        }

        // A satellite that stays in one piece is still dead.
        static Orbiter Hit(Orbiter o, bool destroyed) =>
            o with
            {
                Gone = destroyed,
                Species = o.Species == Species.Active ? Species.Derelict : o.Species,
            };
    }
}
