namespace Fusion.Characterization;

/// <summary>How an object stands to the Sun and to an observer, in GCRF.</summary>
/// <param name="State">When the light left the object.</param>
/// <param name="ToSun">A unit vector, as is <paramref name="ToObserver"/>.</param>
/// <param name="Dilution">(au / distance to the Sun)² / range², in 1/m².</param>
public readonly record struct Lighting(State<Gcrf> State, Vector3d ToSun, Vector3d ToObserver, double Dilution)
{
    public static Lighting Of(State<Gcrf> state, Vector3d sun, Vector3d observer)
    {
        Vector3d toSun = sun - state.Position;
        Vector3d toObserver = observer - state.Position;
        return new(
            state,
            toSun.Unit(),
            toObserver.Unit(),
            Constants.AstronomicalUnit * Constants.AstronomicalUnit / (toSun.Dot(toSun) * toObserver.Dot(toObserver))
        );
    }

    /// <summary>
    /// From the object's state at the time of reception. The light time matters: 0.13 s is 5° of a turn at 0.7 rad/s.
    /// </summary>
    public static Lighting Received(in State<Gcrf> target, SignalPath signal)
    {
        View view = signal.See(target);
        Vector3d observer = signal.Receiver.Position;
        return Of(
            new(
                target.Epoch - view.Distance / Constants.SpeedOfLight,
                observer + view.Distance * view.Direction,
                target.Velocity
            ),
            SunAndMoon.Sun(target.Epoch),
            observer
        );
    }
}

/// <summary>One measured magnitude with its geometry.</summary>
/// <param name="Time">Of reception.</param>
public sealed record LightPoint(Epoch Time, string Station, Lighting Lighting, double Magnitude, double Sigma)
{
    /// <summary>For a station that states no sigma of its magnitudes.</summary>
    public const double UsualSigma = 0.1;

    /// <summary>The magnitude at 1,000 km from the observer and 1 au from the Sun.</summary>
    public double Reduced => Magnitude + 2.5 * Math.Log10(Lighting.Dilution * 1e12);

    /// <summary>
    /// The points of some sightings, each propagated from the nearest of some states of the object's one orbit filter.
    /// Any after it re-entered are left out.
    /// </summary>
    public static IEnumerable<LightPoint> Of(
        IEnumerable<Sighting> sightings,
        IReadOnlyList<State<Gcrf>> anchors,
        ForceModel forces
    )
    {
        var state = new State<Gcrf>[1];
        IEnumerable<Sighting> magnitudes = sightings.Where(s => s.Observation.Magnitude is not null);
        foreach (var near in magnitudes.Order().GroupBy(s => anchors.MinBy(anchor => Math.Abs(anchor.Epoch - s.Time))))
        {
            // Directions need no better than 100 m.
            ForceModel coarse = forces.For(near.Key.Position.Length, precision: 100);
            var anchor = new Body(near.Key.Position, near.Key.Velocity);
            if (Flight.Propagate(coarse, near.Key.Epoch, anchor, near.First().Time) is not { } first)
            {
                continue;
            }

            var flight = Flight.Begin(coarse, first.Epoch, new Body(first.Position, first.Velocity));
            Epoch end = near.Last().Time;
            foreach (Sighting seen in near.TakeWhile(seen => flight.Sample(seen.Time, end, state)))
            {
                yield return new(
                    seen.Time,
                    seen.Receiver.Name,
                    Lighting.Received(state[0], new(forces.Earth, seen.Time, seen.Receiver)),
                    seen.Observation.Magnitude!.Value,
                    seen.Receiver.MagnitudeSigma ?? UsualSigma
                );
            }
        }
    }
}
