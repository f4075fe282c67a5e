using Fusion.Formats;
using Fusion.Tracking;
using static Fusion.Astrodynamics.Constants;

namespace Fusion.Astrodynamics.Tests;

public class ConformanceTests
{
    [NeedsFact(Needs.Data)]
    public void Time_scales_agree_through_leap_seconds() => Reference.ForEachRow("time-scales.csv", row =>
        {
            Epoch epoch = row.Time("utc");
            double tolerance = row.Required("tolerance_s");
            foreach (TimeScale scale in (TimeScale[])[TimeScale.Tai, TimeScale.Tt, TimeScale.Gps])
            {
                row.Within(
                    tolerance,
                    Epoch.Parse(row.Text(scale.ToString().ToLowerInvariant()), scale) - epoch,
                    scale.ToString()
                );
            }

            EarthOrientation orientation = row.Earth().Orientation;
            Assert.Equal(row.Text("utc"), epoch.ToString());
            row.Within(tolerance, epoch.SecondsSinceJ2000 - row.Required("tt_seconds_since_j2000"), "TT since J2000");
            row.Within(
                tolerance,
                Epoch.Parse(row.Text("ut1"), TimeScale.Tai) - epoch - orientation.At(epoch).Ut1MinusTai,
                "UT1"
            );
            row.Within(
                row.Required("tolerance_rad"),
                Angles.Signed(orientation.RotationAngle(epoch) - row.Required("earth_rotation_angle_rad")),
                "the rotation angle"
            );
        });

    [NeedsFact(Needs.Data)]
    public void Frames_agree_both_ways() => Reference.ForEachRow("frames.csv", row => (
                row.Text("frame") switch
                {
                    "ITRF" => Check<Itrf>,
                    "TEME" => Check<Teme>,
                    _ => (Action<CsvRow>)Check<Eme2000>,
                }
            )(row));

    [NeedsFact(Needs.Data)]
    public void The_Sun_and_Moon_agree_with_the_JPL_ephemerides() => Reference.ForEachRow("sun-moon.csv", row =>
        {
            EarthSunMoon sky = Earth.Nominal.At(row.Time("utc"));
            Vector3d ours = row.Text("body") == "Sun" ? sky.Sun : sky.Moon,
                theirs = row.Vector("*_m");
            row.Within(row.Required("tolerance_deg"), ours.AngleTo(theirs) / Degree, "the direction");
            row.Within(row.Required("tolerance_relative_distance"), ours.Length / theirs.Length - 1, "the distance");
        });

    [NeedsFact(Needs.Data)]
    public void Equinoctial_elements_agree_both_ways() => Reference.ForEachRow("equinoctial.csv", row =>
        {
            var theirs = new Equinoctial(
                Equinoctial.MeanMotion(row.Required("a_m")),
                row.Required("ey"),
                row.Required("ex"),
                row.Required("hy"),
                row.Required("hx"),
                row.Required("mean_longitude_rad")
            );
            Equinoctial ours = Equinoctial.From(row.Vector("*_m"), row.Vector("v*_m_s"));
            double tolerance = row.Required("tolerance_element"),
                tilt = Math.Max(1, double.Hypot(theirs.P, theirs.Q));
            row.Within(row.Required("tolerance_m"), ours.SemiMajorAxis - theirs.SemiMajorAxis, "a");
            row.Within(tolerance, double.Hypot(ours.H - theirs.H, ours.K - theirs.K), "the eccentricity");
            row.Within(tolerance, double.Hypot(ours.P - theirs.P, ours.Q - theirs.Q) / tilt, "the plane");
            row.Within(tolerance, Angles.Signed(ours.Lambda - theirs.Lambda), "the mean longitude");
            row.Within(
                tolerance,
                Angles.Signed(ours.TrueLongitude(row.Vector("*_m")) - row.Required("true_longitude_rad")),
                "the true longitude"
            );
            Close(row, theirs.ToState(default), "");
        });

    [NeedsFact(Needs.Data)]
    public void Gravity_agrees_built_in_and_from_an_ICGEM_file()
    {
        foreach (
            GravityField field in (GravityField[])
                [GravityField.Egm96, IcgemReader.Read(InputFile.FromPath(Folders.Data("reference/egm96-21x21.gfc")))]
        )
        {
            Reference.ForEachRow("gravity.csv", row =>
                row.Within(
                    row.Required("tolerance_m_s2"),
                    (
                        field.Acceleration(
                            row.Vector("itrf_*_m"),
                            (int)row.Required("degree"),
                            (int)row.Required("order")
                        ) - row.Vector("a*_m_s2")
                    ).Length,
                    "the acceleration"
                )
            );
        }
    }

    [NeedsTheory(Needs.Data), InlineData("nrlmsise00.csv"), InlineData("nrlmsise00-ap.csv")]
    public void NRLMSISE00_agrees(string file) =>
        Reference.ForEachRow(file, row =>
            row.Within(
                row.Required("tolerance_relative"),
                new Nrlmsise00(row.Time("utc"), Indices(row)).Density(Place(row, "")) / row.Required("density_kg_m3")
                    - 1,
                "the density"
            )
        );

    [NeedsTheory(Needs.Data), InlineData("txt"), InlineData("csv")]
    public void Space_weather_files_give_the_indices_that_the_reference_used(string layout)
    {
        var weather = new SpaceWeather(
            SpaceWeatherReader.Read(InputFile.FromPath(Folders.Data($"environment/space-weather-2000-2020.{layout}"))),
            SolarIndices.Moderate
        );
        Reference.ForEachRow("nrlmsise00-ap.csv", row => Assert.Equal(Indices(row), weather.At(row.Time("utc"))));
    }

    [NeedsFact(Needs.Data)]
    public void Propagation_agrees_for_every_force()
    {
        var earth = new Earth(
            EarthOrientationReader.Read(InputFile.FromPath(Folders.Data("environment/eop-2000-2020.txt.gz")))
        );
        Reference.ForEachRow("propagation.csv", row =>
        {
            var air = new DensityTable(new([], row.Has("f107") ? Indices(row) : SolarIndices.Moderate));
            var forces = new ForceModel(earth, GravityField.Egm96, air)
            {
                Degree = (int)row.Required("degree"),
                Order = (int)row.Required("order"),
                SunAndMoon = row.Flag("sun_moon"),
            };
            var body = new Body(
                row.Vector("*_m"),
                row.Vector("v*_m_s"),
                row.Required("ballistic_m2_kg"),
                row.Required("srp_m2_kg")
            );
            Close(
                row,
                Flight
                    .Propagate(forces, row.Time("epoch_utc"), body, row.Time("epoch_utc") + row.Required("duration_s"))!
                    .Value,
                "end_"
            );
        });
    }

    [NeedsFact(Needs.Data)]
    public void Measurements_agree_monostatic_and_bistatic() => Reference.ForEachRow("measurements.csv", row =>
        {
            var target = new State<Gcrf>(row.Time("utc"), row.Vector("*_m"), row.Vector("v*_m_s"));
            Station receiver = new("receiver", Place(row, "")),
                transmitter = new("transmitter", Place(row, "transmitter_"));
            foreach (
                var (path, prefix) in new[]
                {
                    (new SignalPath(row.Earth(), target.Epoch, receiver), ""),
                    (new SignalPath(row.Earth(), target.Epoch, receiver, transmitter), "bistatic_"),
                }
            )
            {
                View view = path.See(target);
                row.Within(
                    row.Required("tolerance_m"),
                    view.Range - row.Required($"{prefix}range_m"),
                    $"{prefix}range"
                );
                row.Within(
                    row.Required("tolerance_m_s"),
                    view.RangeRate - row.Required($"{prefix}range_rate_m_s"),
                    $"{prefix}range rate"
                );
                foreach (
                    Quantity angle in (Quantity[])
                        [Quantity.Azimuth, Quantity.Elevation, Quantity.RightAscension, Quantity.Declination]
                )
                {
                    row.Within(
                        row.Required("tolerance_deg"),
                        Angles.Signed(path.Read(view, angle) - row.Angle(ObservationTable.Column(angle))!.Value)
                            / Degree,
                        angle.ToString()
                    );
                }
            }
        });

    [NeedsFact(Needs.Data)]
    public void The_troposphere_agrees() => Reference.ForEachRow("media.csv", row =>
        {
            var (place, elevation) = (
                new Geodetic(45 * Degree, 0, row.Required("alt_m")),
                row.Angle("elevation_deg")!.Value
            );
            row.Within(
                row.Required("tolerance_deg"),
                new Troposphere(Refraction.Radio, place).Bending(elevation) / Degree
                    - row.Required("radio_refraction_deg"),
                "the refraction"
            );
            foreach (
                var (kind, column) in new[]
                {
                    (Refraction.Radio, "radio_delay_m"),
                    (Refraction.Optical, "optical_delay_m"),
                }
            )
            {
                row.Within(
                    row.Required("tolerance_relative_delay"),
                    new Troposphere(kind, place).Delay(Math.Sin(elevation)) / row.Required(column) - 1,
                    column
                );
            }
        });

    private static Geodetic Place(CsvRow row, string prefix) =>
        new(row.Angle($"{prefix}lat_deg")!.Value, row.Angle($"{prefix}lon_deg")!.Value, row.Required($"{prefix}alt_m"));

    private static SolarIndices Indices(CsvRow row) =>
        new(
            row.Required("f107"),
            row.Required("f107_average"),
            row.Required("ap"),
            !row.Has("ap_now")
                ? null
                : new(
                    row.Required("ap_now"),
                    row.Required("ap_3h"),
                    row.Required("ap_6h"),
                    row.Required("ap_9h"),
                    row.Required("ap_12_33h"),
                    row.Required("ap_36_57h")
                )
        );

    private static void Check<TFrame>(CsvRow row)
        where TFrame : IFrame
    {
        Close(
            row,
            new State<TFrame>(row.Time("utc"), row.Vector("*_m"), row.Vector("v*_m_s")).To<Gcrf>(row.Earth()),
            "gcrf_"
        );
        Close(
            row,
            new State<Gcrf>(row.Time("utc"), row.Vector("gcrf_*_m"), row.Vector("gcrf_v*_m_s")).To<TFrame>(row.Earth()),
            ""
        );
    }

    private static void Close<TFrame>(CsvRow row, State<TFrame> state, string prefix)
        where TFrame : IFrame
    {
        row.Within(row.Required("tolerance_m"), (state.Position - row.Vector($"{prefix}*_m")).Length, "the position");
        row.Within(
            row.Required("tolerance_m_s"),
            (state.Velocity - row.Vector($"{prefix}v*_m_s")).Length,
            "the velocity"
        );
    }
}
