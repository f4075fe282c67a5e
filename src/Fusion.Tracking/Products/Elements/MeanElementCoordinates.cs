namespace Fusion.Tracking;

/// <summary>
/// SGP4's elements as equinoctial variables, in which circular and equatorial orbits are regular: n, h, k, p, q, λ, and
/// B* if there is a seventh.
/// </summary>
/// <param name="Retrograde">
/// The variables are those of the orbit's mirror image in the x–z plane, which is prograde.
/// </param>
internal readonly record struct MeanElementCoordinates(Epoch Epoch, bool Retrograde)
{
    public double[] Osculating(in State<Teme> state)
    {
        var (n, h, k, p, q, lambda) = Equinoctial.From(Mirror(state.Position), Mirror(state.Velocity));
        return [n, h, k, p, q, lambda];
    }

    public double[] Of(ElementSet set)
    {
        double node = Retrograde ? -set.Node : set.Node;
        double tilt = Math.Tan((Retrograde ? Math.PI - set.Inclination : set.Inclination) / 2);
        double longitudeOfPerigee = node + set.Perigee;
        return
        [
            set.MeanMotion,
            set.Eccentricity * Math.Sin(longitudeOfPerigee),
            set.Eccentricity * Math.Cos(longitudeOfPerigee),
            tilt * Math.Sin(node),
            tilt * Math.Cos(node),
            longitudeOfPerigee + set.MeanAnomaly,
        ];
    }

    public ElementSet ToElements(double[] x)
    {
        Equinoctial orbit = Chart.Elements(x);
        double node = Math.Atan2(orbit.P, orbit.Q);
        double longitudeOfPerigee = Math.Atan2(orbit.H, orbit.K);
        return new(
            Epoch,
            orbit.N,
            orbit.Eccentricity,
            Retrograde ? Math.PI - orbit.Inclination : orbit.Inclination,
            Angles.Positive(Retrograde ? -node : node),
            Angles.Positive(longitudeOfPerigee - node),
            Angles.Positive(orbit.Lambda - longitudeOfPerigee),
            BStar: x.ElementAtOrDefault(Chart.Orbit)
        );
    }

    private Vector3d Mirror(Vector3d v) => Retrograde ? v with { Y = -v.Y } : v;
}
