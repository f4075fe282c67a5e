using CsCheck;

namespace Fusion.Characterization.Tests;

public class LightTests
{
    private static readonly Gen<Vector3d> Directions = Gen.Select(
        Gen.Double[0, Math.Tau],
        Gen.Double[-1.5, 1.5],
        Vector3d.FromSpherical
    );

    [NeedsFact(Needs.Data)]
    public void Axes_magnitudes_and_solar_pressure_meet_the_reference_rows()
    {
        int rows = 0;
        foreach (CsvRow row in CsvTable.Rows(InputFile.FromPath(Folders.Data("experts/magnitudes.csv"))))
        {
            Vector3d Read(string prefix, string suffix) =>
                new(
                    row.Required($"{prefix}x{suffix}"),
                    row.Required($"{prefix}y{suffix}"),
                    row.Required($"{prefix}z{suffix}")
                );
            var (solid, sun, position) = (HypothesisTable.ReadSolid(row), Read("sun_", "_m"), Read("", "_m"));
            var lighting = Lighting.Of(
                new(row.Time("time_utc"), position, Read("v", "_m_s")),
                sun,
                Read("observer_", "_m")
            );
            Rotation axes = HypothesisTable.ReadAttitude(row).Axes(lighting);

            // The tolerances are those that the data state.
            Assert.InRange((axes.X - Read("body_x_", "")).Length + (axes.Z - Read("body_z_", "")).Length, 0, 2e-9);
            Assert.Equal(row.Number("magnitude") ?? Flux.Dark, solid.Reflect(axes, lighting).Magnitude, 1e-6);
            Assert.InRange(
                (solid.RadiationPressure(axes, sun - position, row.Required("mass_kg")) - Read("srp_", "_m_s2")).Length
                    / Read("srp_", "_m_s2").Length,
                0,
                1e-6
            );
            rows++;
        }

        Assert.Equal(200, rows);
    }

    [Fact]
    public void A_matt_plate_face_on_has_the_magnitude_worked_by_hand()
    {
        var lighting = new Lighting(default, Vector3d.UnitZ, Vector3d.UnitZ, 1e-12);
        Flux flux = new Solid(Shape.Plate, 2, 3, 0, new(0.5, 0)).Reflect(Rotation.Identity, lighting);
        Assert.Equal(
            -26.74 - 2.5 * Math.Log10(28 * 0.5 / (23 * Math.PI) * Math.Pow(31.0 / 32, 2) * 6e-12),
            flux.Magnitude,
            1e-12
        );
    }

    [Fact]
    public void The_Sun_and_the_observer_may_change_places_and_twice_the_size_gives_four_times_the_light() =>
        Gen.Select(Directions, Directions)
            .Holds(view =>
            {
                var prism = new Solid(Shape.HexagonalPrism, 1, 0, 3, new(0.3, 0.2, 10, 80));
                Flux one = prism.Reflect(Rotation.Identity, new(default, view.Item1, view.Item2, 1));
                Flux other = (prism with { Length = 2, Height = 6 }).Reflect(
                    Rotation.Identity,
                    new(default, view.Item2, view.Item1, 1)
                );
                Assert.Equal(4 * (one.Diffuse + one.Specular), other.Diffuse + other.Specular, 1e-12);
            });

    [Fact]
    public void A_tumbling_body_keeps_its_angular_momentum_while_its_axis_wanders()
    {
        Vector3d inertia = new Solid(Shape.Cuboid, 2, 1, 3, Surface.Usual).Inertia,
            rate = new(0.1, 0.05, 0.3);
        var tumble = new Tumble(inertia, default, Rotation.Identity, rate);
        var (axes, later) = tumble.At(default(Epoch) + 3600);

        // 23,000 fourth-order steps of 0.05 rad.
        Assert.InRange((axes.Undo(Momentum(later)) - Momentum(rate)).Length / Momentum(rate).Length, 0, 1e-4);
        Assert.Contains(Enumerable.Range(0, 60), second =>
            tumble.At(default(Epoch) + second).Axes.Z.AngleTo(Vector3d.UnitZ) > 0.5
        );
        Assert.Equal(
            new Tumble(inertia, default, Rotation.Identity, rate).At(default(Epoch) + 100.5),
            tumble.At(default(Epoch) + 100.5)
        );

        Vector3d Momentum(Vector3d w) => new(inertia.X * w.X, inertia.Y * w.Y, inertia.Z * w.Z);
    }
}
