using CsCheck;
using Fusion.Astrodynamics;
using Fusion.Estimation;
using Fusion.Tracking;

namespace Fusion.Formats.Tests;

public sealed class ElementSetReaderTests
{
    private const string First = "1 00511U 98067AB  20061.25000000  .00000100  00000-0  12345-3 0  9992",
        Second = "2 00511  97.5000 120.2500 0012000  45.0000 315.0000 14.80000000 12344";
    private const string Tle = $"{First}\n{Second}\n";

    private static readonly (string Key, string Value)[] Omm =
    [
        ("OBJECT_NAME", "MADE UP"),
        ("OBJECT_ID", "1998-067AB"),
        ("EPOCH", "2020-03-01T06:00:00"),
        ("MEAN_MOTION", "14.8"),
        ("ECCENTRICITY", ".0012"),
        ("INCLINATION", "97.5"),
        ("RA_OF_ASC_NODE", "120.25"),
        ("ARG_OF_PERICENTER", "45"),
        ("MEAN_ANOMALY", "315"),
        ("NORAD_CAT_ID", "511"),
        ("BSTAR", ".12345E-3"),
    ];

    private static readonly string Kvn =
        "CCSDS_OMM_VERS = 3.0\n" + string.Concat(Omm.Select(entry => $"{entry.Key} = {entry.Value}\n"));

    private static readonly string[] Notations =
    [
        $"0 MADE UP\n{Tle}",
        Kvn,
        $"{string.Join(',', Omm.Select(entry => entry.Key))}\r\n{string.Join(',', Omm.Select(entry => entry.Value))}\n",
        $"[{{{string.Join(',', Omm.Select(entry => $"\"{entry.Key}\": \"{entry.Value}\""))}}}]",
        "<ndm><omm>"
            + $"<data>{string.Concat(Omm.Select(entry => $"<{entry.Key}>{entry.Value}</{entry.Key}>"))}</data></omm>"
            + "</ndm>",
    ];

    [Fact]
    public void Every_notation_gives_the_same_element_set() => Assert.All(Notations, text =>
        {
            ElementSetItem item = One(text);
            Assert.Equal(
                ("511", "MADE UP", "1998-067AB", Epoch.Parse("2020-03-01T06:00")),
                (item.Prior.Object, item.Prior.Name, item.Prior.Designator, item.Elements.Epoch)
            );
            Assert.Equal(One(Tle).Elements with { BStar = 0 }, item.Elements with { BStar = 0 });
            Assert.Equal(1.2345e-4, item.Elements.BStar, 1e-18);
        });

    [Fact]
    public void The_prior_is_turned_from_TEME_and_knows_its_period_better_than_its_place()
    {
        var (prior, elements) = One(Tle);
        State<Teme> teme = new Sgp4(elements).At(elements.Epoch)!.Value;

        // Twenty years of precession are 0.28 degrees.
        Assert.InRange((prior.State!.Value.Position - teme.Position).Length, 10e3, 35e3);
        Gaussian orbit = default(Chart).FromCartesian(
            new(Chart.Flatten(prior.State.Value), Triangle.Unpack(prior.Covariance).Cholesky())
        )!;
        double a = Chart.Elements(orbit.Mean).SemiMajorAxis;
        Assert.InRange(orbit.Sigma(Chart.MeanMotion) / orbit.Mean[Chart.MeanMotion] * a / 1.5, 50, 200);
        Assert.InRange(orbit.Sigma(Chart.Longitude) * a, 1000, 3000);
    }

    [Fact]
    public void The_ballistic_prior_makes_an_orbit_decay_as_SGP4_says()
    {
        var (prior, elements) = One(Tle);
        var (epoch, position, velocity) = prior.State!.Value;
        double fall = Size(0) - Size(prior.Ballistic!.Value);

        // A mean density stands for the whole orbit and season.
        Assert.InRange(fall / (new Sgp4(elements).DecayRate * Constants.Day), 0.6, 1.6);

        double Size(double ballistic) =>
            Equinoctial
                .From(
                    Flight
                        .Propagate(
                            TrackingModel.Default.Forces with
                            {
                                Degree = 0,
                                Order = 0,
                            },
                            epoch,
                            new(position, velocity, ballistic),
                            epoch + Constants.Day
                        )!
                        .Value
                )
                .SemiMajorAxis;
    }

    [Theory]
    [
        InlineData("  511", "511"),
        InlineData("A0000", "100000"),
        InlineData("J0001", "180001"),
        InlineData("T0288", "270288"),
        InlineData("Z9999", "339999")
    ]
    public void A_catalogue_number_becomes_a_plain_integer(string written, string name) =>
        Assert.Equal(
            name,
            One($"{First[..68]}\n{Second[..68]}\n".Replace("00511", written, StringComparison.Ordinal)).Prior.Object
        );

    [Fact]
    public void Plus_signs_leading_zeros_and_a_blank_designator_change_nothing()
    {
        ElementSetItem item = One(
            "1   511U          20061.25000000 +.00000100 +00000-0 +12345-3 0  999\n"
                + "2   511 097.5000 120.2500 0012000 045.0000 315.0000 14.8000000001234\n"
        );
        Assert.Equal(("511", "", One(Tle).Elements), (item.Prior.Object, item.Prior.Designator, item.Elements));
    }

    [Fact]
    public void Alpha5_reads_back() =>
        Gen.Int[0, 339_999]
            .Holds(number => Assert.Equal($"{number}", CatalogNumber.Plain(CatalogNumber.Alpha5(number))));

    [Theory]
    [
        InlineData("57001.00000000", "1957-01-01"),
        InlineData("56366.50000000", "2056-12-31T12:00"),
        InlineData("00060.75000000", "2000-02-29T18:00")
    ]
    public void Two_digit_years_run_from_1957_to_2056(string written, string time) =>
        Assert.Equal(
            Epoch.Parse(time),
            TleReader.Parse(First.Replace("20061.25000000", written, StringComparison.Ordinal), Second).Epoch
        );

    [Fact]
    public void Name_lines_of_every_style_may_be_mixed() =>
        Assert.Equal(
            [("SL-8 R/B", "derelict"), ("", ""), ("1 STAR DEB", "debris")],
            Read($"0 SL-8 R/B\r\n{Tle}{Tle}1 STAR DEB              \n{Tle}")
                .Cast<PriorItem>()
                .Select(item => (item.Prior.Name, item.Prior.Class))
        );

    [Theory]
    [InlineData("97.5000", "97.6000", "f:2: the checksum is 4, but the line's digits give 5")]
    [InlineData("2 00511", "2 00151", "f:2: line 1 is of object 511")]
    [InlineData("14.80000000", "18.40000000", "f:1: object 511 has decayed")]
    [InlineData("45.0000", "45.0O00", "f:1: the argument of perigee is")]
    [InlineData(Second, "", "f:1: no line 2 follows")]
    [InlineData(First, "", "f:2: this line 2 follows no line 1")]
    public void A_damaged_set_is_reported_and_the_rest_are_used(string sound, string damaged, string message)
    {
        InputItem[] items = Read(Tle.Replace(sound, damaged, StringComparison.Ordinal) + Tle);
        Assert.StartsWith(message, Assert.IsType<Rejection>(items[0]).ToString(), StringComparison.Ordinal);
        Assert.IsType<ElementSetItem>(Assert.Single(items[1..]));
    }

    [Theory]
    [
        InlineData("MEAN_ELEMENT_THEORY = DSST"),
        InlineData("CENTER_NAME = MARS"),
        InlineData("REF_FRAME = EME2000"),
        InlineData("TIME_SYSTEM = MET")
    ]
    public void Elements_that_SGP4_would_misread_are_set_aside(string line) =>
        Assert.Contains(line.Split(' ')[^1], Assert.IsType<Rejection>(Assert.Single(Read($"{Kvn}{line}\n"))).Reason);

    [Fact]
    public void No_damage_gives_anything_but_a_sound_prior_or_a_refusal() =>
        Gen.Select(
                Gen.Int[0, Notations.Length]
                    .Select(i => i < Notations.Length ? Notations[i] : $"{First[..68]}\n{Second[..68]}"),
                Gen.Double[0, 0.97],
                Gen.Int[0, 3],
                Gen.Char["09-+. e\n\"<"]
            )
            .Holds(
                damage =>
                {
                    var (text, place, cut, letter) = damage;
                    int at = (int)(place * text.Length);
                    Assert.True(
                        Record.Exception(() =>
                            Assert.All(Read(text.Remove(at, cut).Insert(at, $"{letter}")).OfType<PriorItem>(), item =>
                                Assert.Null(item.Prior.Fault())
                            )
                        )
                            is null
                                or InputException
                    );
                },
                cases: 600
            );

    private static InputItem[] Read(string text) =>
        [.. new InputReader(Earth.Nominal).Read(InputFile.FromText("f", text))];

    private static ElementSetItem One(string text) => Assert.IsType<ElementSetItem>(Assert.Single(Read(text)));
}
