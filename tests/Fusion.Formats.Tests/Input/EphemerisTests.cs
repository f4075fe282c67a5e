using Fusion.Astrodynamics;
using Fusion.Estimation;
using Fusion.Tracking;
using static Fusion.Formats.Tests.MoreSamples;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>SP3, CPF and Modified ITC, each written from a circular orbit that must come back.</summary>
public sealed class EphemerisTests
{
    private const double Navigation = 26.6e6;

    [Theory]
    [InlineData("GPS", 18)]
    [InlineData("BDT", 4)]
    [InlineData("TAI", 37)]
    [InlineData("UTC", 0)]
    public void SP3_is_read_in_its_time_system_and_gains_velocities(string system, int lead)
    {
        Prior[] orbits = Orbits(File(Sp3(14, 900, Navigation, system: system, lead: lead)));
        Assert.Equal((14, "L52", Start - lead), (orbits.Length, orbits[0].Object, orbits[0].State!.Value.Epoch));
        AssertOnOrbit(orbits, Navigation);
    }

    [Fact]
    public void SP3_velocities_are_in_decimetres_a_second() =>
        AssertOnOrbit([Assert.Single(Orbits(File(Sp3(1, 900, Navigation, velocities: true))))], Navigation);

    [Fact]
    public void A_position_of_zeros_is_missing_and_a_seventh_decimal_is_read()
    {
        string[] lines = Sp3(14, 900, Navigation).Split('\n');
        lines[16] = "PL52      0.000000      0.000000      0.000000 999999.999999";
        lines[18] = "PL52" + string.Concat(Fields.Words(lines[18])[1..4].Select(number => $"{number}0".PadLeft(14)));
        Prior[] orbits = Orbits(File(string.Join('\n', lines)));
        Assert.Equal(13, orbits.Length);
        AssertOnOrbit(orbits, Navigation);
    }

    [Fact]
    public void Positions_too_far_apart_give_no_velocity() =>
        Assert.Contains("too few or too uneven", Complaint(Sp3(6, 1800, 7.2e6)));

    [Theory]
    [InlineData(1, 0)]
    [InlineData(2, 2)]
    public void A_laser_prediction_is_read_in_its_frame(int version, int frame)
    {
        Prior[] orbits = Orbits(File(Cpf(version, frame)));
        Assert.Equal(
            (12, "70001", "ball", "2019-014B"),
            (orbits.Length, orbits[0].Object, orbits[0].Name, orbits[0].Designator)
        );
        AssertOnOrbit(orbits, 7.2e6);
    }

    [Fact]
    public void Modified_ITC_is_in_EME2000_with_its_covariance_along_the_orbit_and_its_number_in_its_name()
    {
        Prior[] orbits = Orbits(InputFile.FromText($"folder/{ItcName}", Itc()));
        Assert.Equal((3, "70001", "MADEUP-1"), (orbits.Length, orbits[0].Object, orbits[0].Name));
        AssertOnOrbit(orbits, 7.2e6);
        Matrix covariance = Triangle.Unpack(orbits[2].Covariance);
        Vector3d along = orbits[2].State!.Value.Velocity.Unit();
        double variance = Enumerable.Range(0, 9).Sum(i => along[i / 3] * covariance[i / 3, i % 3] * along[i % 3]);
        Assert.Equal(200, Math.Sqrt(variance), 1e-6);
    }

    private static Prior[] Orbits(InputFile file) => [.. Read(file).OfType<PriorItem>().Select(item => item.Prior)];

    /// <summary>Positions are printed to the millimetre, which the slope at an ephemeris's end magnifies.</summary>
    private static void AssertOnOrbit(Prior[] orbits, double radius) =>
        Assert.All(orbits.Select(orbit => orbit.State!.Value), state =>
        {
            State<Gcrf> truth = Circular(state.Epoch - Start, radius);
            Assert.Equal(0, (state.Position - truth.Position).Length, 2e-3);
            Assert.Equal(0, (state.Velocity - truth.Velocity).Length, 2e-3);
        });
}
