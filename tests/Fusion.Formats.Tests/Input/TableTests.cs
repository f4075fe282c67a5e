using System.IO.Compression;
using System.Text;
using Fusion.Astrodynamics;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

public sealed class TableTests
{
    private const string Time = "2019-07-26T06:00:00.5Z";
    private static readonly string Clean = ObservationTable.Row(Seen(Table));

    [Theory]
    [InlineData("\n", "\r")]
    [InlineData("\n", "\r\n,,,\r\n")]
    [InlineData(",", "\t")]
    [InlineData(",", " , ")]
    [InlineData("time_utc", "Radar passes, July\n\nTIME_UTC")]
    [InlineData(
        "range_m,azimuth_deg\n" + Time + ",Tromsø,5,1234567.891,0.5",
        "Range (km),az_arcsec\n" + Time + ",Tromsø,00005,1234.567891,1800"
    )]
    [InlineData("1234567.891", "\"1,234,567.891\"")]
    [InlineData("1234567.891", "1.234567891D+06")]
    [InlineData(",5,", ",5.0,")]
    [InlineData("\n2019", "\n# a comment, with a comma\n2019")]
    [InlineData(Time, "2019-207T06:00:00.5")]
    [InlineData(Time, "2019-07-26T08:00:00.5+02:00")]
    [InlineData(Time, "2019/07/26 06:00:00.5 UTC")]
    [InlineData(Time, "26.07.2019 6:00:00.5")]
    [InlineData(Time, "7/26/2019 6:00:00.5 AM")]
    [InlineData(Time, "26 Jul 2019 06:00:00.500")]
    [InlineData(Time, "20190726T060000.5Z")]
    [InlineData(Time, "58690.25000578703703704")]
    public void Another_spelling_gives_the_same_row(string clean, string other) =>
        Assert.Equal(Clean, ObservationTable.Row(Seen(Table.Swap(clean, other))));

    [Fact]
    public void Semicolons_and_decimal_commas_give_the_same_row() =>
        Assert.Equal(Clean, ObservationTable.Row(Seen(Table.Swap(",", ";").Swap(".", ","))));

    [Fact]
    public void Every_cell_may_be_quoted() =>
        Assert.Equal(
            Clean,
            ObservationTable.Row(Seen($"\"{Table.TrimEnd().Swap(",", "\",\"").Swap("\n", "\"\n\"")}\""))
        );

    [Fact]
    public void Every_encoding_gives_the_same_row() =>
        Assert.All([Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1], encoding =>
            Assert.All<byte[]>(
                [
                    encoding.GetBytes(Table),
                    [.. encoding.Preamble, .. encoding.GetBytes(Table)],
                    Packed(encoding.GetBytes(Table)),
                ],
                bytes =>
                    Assert.Equal(
                        Clean,
                        ObservationTable.Row(
                            Assert.Single(Read(InputFile.FromBytes("f", bytes)).OfType<ObservationItem>()).Observation
                        )
                    )
            )
        );

    [Theory]
    [InlineData(Time, "03/04/2019 06:00", "f:2: time_utc is \"03/04/2019 06:00\", which is ambiguous")]
    [InlineData(Time, "43672.25", "ambiguous")]
    [InlineData("1234567.891", "\"1,234\"", "ambiguous")]
    [InlineData("1234567.891", "1234567,891", "6 cells")]
    [InlineData("time_utc", "time_uct", "is time_uct meant")]
    [InlineData("azimuth_deg", "range_m", "two columns")]
    [InlineData(Time, "# a comment\n#VALUE!", "f:3: time_utc is \"#VALUE!\"")]
    public void What_could_be_misread_is_refused(string clean, string other, string message) =>
        Assert.Contains(message, Complaint(Table.Swap(clean, other)), StringComparison.Ordinal);

    [Fact]
    public void With_semicolons_a_point_before_three_digits_is_a_decimal_only_if_the_table_shows_it()
    {
        string table = $"time_utc;station;range_km;azimuth_deg\n{Time};A;1.250;";
        Assert.Contains("ambiguous", Complaint(table + "12"), StringComparison.Ordinal);
        Assert.Equal(1250, Seen(table + "12.345").Range);
    }

    [Fact]
    public void A_table_of_any_kind_is_known_under_a_title_and_with_semicolons()
    {
        Assert.True(HypothesisTable.Recognises(File("Our bodies\n" + HypothesesHeader.Swap(",", ";"))));
        Assert.Equal(
            1959.13,
            Assert
                .Single(
                    ResidentReader.Read(
                        File("Objects\nA (km);e;i_deg;species;launch_date\n7000,5;0;98;debris;17 Feb 1959"),
                        _ => { }
                    )
                )
                .Launched!.Value,
            0.01
        );
    }

    [Fact]
    public void A_misspelt_column_gets_a_suggestion() =>
        Assert.EndsWith(
            "did you mean range_m?",
            Assert.Single(Read(Table.Swap("range_m", "rnage_m")).OfType<Notice>()).Text,
            StringComparison.Ordinal
        );

    [Fact]
    public void Longitudes_may_run_to_360() =>
        Assert.Equal(Read("name,lat_deg,lon_deg\nA,1,-109.9"), Read("name,lat_deg,lon_deg\nA,1,250.1"));

    [Fact]
    public void One_object_and_one_station_have_many_names()
    {
        List<InputItem> items = Names.Reconcile([
            .. Read("name,lat_deg,lon_deg\nHigh Hill,1,2\n"),
            .. Read("object,designator\n270288,2019-014A\n"),
            .. Read(Opm),
            CloudNoticeItem.Parse($"19014A@{Time}", Clouds.CloudKind.Breakup, "--breakup"),
            .. Read(
                $"time_utc,station,object,range_m\n{Time},HIGH  hill,T0288,1\n{Time},High Hill,19014A,1\n"
                    + $"{Time},Hihg Hill,2019-014-A,1\n"
            ),
        ]);
        Assert.Equal(
            [("High Hill", "270288"), ("High Hill", "270288"), ("Hihg Hill", "270288")],
            items.OfType<ObservationItem>().Select(item => (item.Observation.Station, item.Observation.Object))
        );
        Assert.Equal("270288", items.OfType<CloudNoticeItem>().Single().Notice.Parent);
        Assert.All(items.OfType<PriorItem>(), item => Assert.Equal("270288", item.Prior.Object));
        Assert.EndsWith(
            "did you mean \"High Hill\"?",
            Assert.Single(items.OfType<Notice>()).Text,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Past_a_limit_comes_a_refusal()
    {
        Assert.StartsWith(
            "f:3: the line is longer",
            Complaint(Table + new string('x', Limits.LineLength + 1)),
            StringComparison.Ordinal
        );
        Assert.StartsWith(
            "f:2: a name is longer",
            Complaint(Table.Swap("Tromsø", new string('x', 201))),
            StringComparison.Ordinal
        );
        using TextReader text = File(Table).OpenText('\n', longest: 10);
        Assert.Throws<InputException>(text.ReadToEnd);
        Limits.CheckPrediction([Epoch.Parse("2029-01-01")], Read(Table));
        Assert.Throws<InputException>(() => Limits.CheckPrediction([Epoch.Parse("2091-07-26")], Read(Table)));
    }

    [Fact]
    public void A_gzip_file_cut_short_is_refused() =>
        Assert.Throws<InputException>(() =>
            Read(InputFile.FromBytes("f", Packed(Encoding.UTF8.GetBytes(Table))[..^12]))
        );

    [Fact]
    public void Results_replace_only_what_Fusion_wrote()
    {
        using var scratch = new Scratch();
        scratch.Write("mine.csv", "mine");
        Write("first", "states.csv");
        Write("second", "states.csv");
        Assert.Contains(
            "mine.csv",
            Assert.Throws<InputException>(() => Write("third", "states.csv", "mine.csv")).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(
            ("mine", "second"),
            (System.IO.File.ReadAllText(scratch["mine.csv"]), System.IO.File.ReadAllText(scratch["states.csv"]))
        );

        void Write(string text, params string[] names)
        {
            using var folder = new ResultFolder(scratch.Folder);
            foreach (string name in names)
            {
                using TextWriter writer = folder.CreateText(name);
                writer.Write(text);
            }

            folder.Commit();
        }
    }

    [Theory]
    [InlineData("states.csv", true)]
    [InlineData("orbits/25544.opm", true)]
    [InlineData("orbits", true)]
    [InlineData("orbits/notes.txt", false)]
    [InlineData("observations.csv", false)]
    public void What_is_in_the_way_of_a_run_is_refused_before_the_work_begins(string mine, bool refused)
    {
        using var scratch = new Scratch();
        Directory.CreateDirectory(Path.GetDirectoryName(scratch[mine])!);
        scratch.Write(mine, "mine");
        Assert.Equal(
            refused,
            Record.Exception(() => new ResultFolder(scratch.Folder, ResultFolder.RunFiles).Dispose()) is InputException
        );
        Assert.Single(Directory.GetFileSystemEntries(scratch.Folder));
    }

    private static byte[] Packed(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }
}
