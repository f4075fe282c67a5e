using System.Globalization;
using System.Text;
using CsCheck;
using Fusion.Tracking;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>Names of any characters, in any code page.</summary>
public sealed class TextTests
{
    private static readonly string[] Pieces =
    [
        "a",
        "A",
        "ø",
        "衛",
        "🛰",
        " ",
        "\t",
        "\n",
        ",",
        ";",
        "\"",
        "'",
        "=",
        "-",
        "#",
        "%",
        "%41",
        "/",
        "..",
        "[km]",
        "<",
        "1,5",
        "UNKNOWN",
        "CON",
    ];
    private static readonly Gen<string> AnyName = Gen.Int[0, Pieces.Length - 1]
        .Select(i => Pieces[i])
        .Array[1, 4]
        .Select(string.Concat);

    [Fact]
    public void Any_name_reads_back_from_CCSDS_which_stays_printable_ASCII() =>
        AnyName
            .Where(name => !string.IsNullOrWhiteSpace(name))
            .Holds(name =>
            {
                using StringWriter tdm = new(),
                    opm = new(),
                    oem = new();
                TdmWriter.Write(tdm, [new(default, name, name) { Track = name, Range = 1 }]);
                PriorMessages.WriteOpm(opm, Orbit(Opm) with { Object = name });
                PriorMessages.WriteOem(oem, [Orbit(Opm) with { Object = name }]);
                Observation seen = Seen($"{tdm}");
                Assert.All(
                    [seen.Station, seen.Object, seen.Track, Orbit($"{opm}").Object, Orbit($"{oem}").Object],
                    back => Assert.Equal(name, back)
                );
                Assert.DoesNotMatch("[^ -~\n]", $"{tdm}{opm}{oem}");
            });

    [Fact]
    public void Any_name_reads_back_from_the_first_cell_of_a_table_and_is_no_formula() =>
        AnyName
            .Select(name => name.Trim())
            .Where(name => name.Length > 0)
            .Holds(name =>
            {
                string table = Csv(CatalogTable.Header, csv =>
                    CatalogTable.Write(csv, new(name) { Ballistic = 1.234 })
                );
                Assert.Equal((name, 1.234), (Orbit(table).Object, Orbit(table).Ballistic!.Value));
                Assert.DoesNotMatch("^\"?[-=+@]", table[(CatalogTable.Header.Length + 1)..]);
            });

    [Fact]
    public void Any_name_is_a_file_name_of_its_own_and_one_line_of_a_log() =>
        Gen.Select(AnyName, AnyName)
            .Holds(names =>
            {
                var (one, other) = names;
                Assert.Matches("^(?!CON$)[A-Za-z0-9_-]{1,71}$", ResultFolder.FileName(one));
                Assert.Equal(
                    one == other,
                    ResultFolder.FileName(one).Equals(ResultFolder.FileName(other), StringComparison.OrdinalIgnoreCase)
                );
                Assert.DoesNotMatch(
                    @"[\p{Cc}\u2028\u202E]",
                    new InputException(one, other + "\u001b[2J\u2028\u202E").Message
                );
            });

    [Fact]
    public void Another_producers_percent_signs_stay() =>
        Assert.Equal("A%20B 5%", Seen(Tdm("PARTICIPANT_1 = A%20B 5%")).Station);

    [Theory]
    [InlineData("windows-1251", 1251, "Звенигород")]
    [InlineData("cp1250", 1250, "Ondřejov")]
    [InlineData("shift_jis", 932, "美星表")]
    [InlineData("936", 936, "长春")]
    public void A_named_code_page_is_read_and_an_unnamed_one_gets_a_notice_however_late_it_shows(
        string encoding,
        int page,
        string station
    )
    {
        string text = Table.Swap("Tromsø", "A") + new string('\n', 100_000) + Table.Swap("Tromsø", station);
        InputFile file = InputFile.FromBytes("f", CodePagesEncodingProvider.Instance.GetEncoding(page)!.GetBytes(text));
        Assert.All([file, File(text)], either =>
            Assert.Equal(
                ["A", station],
                Read(either.In(encoding)).Cast<ObservationItem>().Select(item => item.Observation.Station)
            )
        );
        Assert.Contains("--encoding", Assert.Single(Read(file).OfType<Notice>()).Text, StringComparison.Ordinal);
    }

    [Fact]
    public void Xml_is_read_in_the_code_page_that_it_declares() =>
        Assert.Equal(
            "Звенигород",
            Assert
                .IsType<ObservationItem>(
                    Assert.Single(
                        Read(
                            InputFile.FromBytes(
                                "f",
                                CodePagesEncodingProvider
                                    .Instance.GetEncoding(1251)!
                                    .GetBytes(
                                        "<?xml version='1.0' encoding='windows-1251'?>"
                                            + TdmXml.Swap(">A<", ">Звенигород<")
                                    )
                            )
                        )
                    )
                )
                .Observation.Station
        );

    [Fact]
    public void An_unknown_code_page_is_refused() =>
        Assert.Contains(
            "\"klingon\" is unknown",
            Assert.Throws<InputException>(() => File(Table).In("klingon")).Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("csv")]
    [InlineData("tdm")]
    [InlineData("opm")]
    [InlineData("oem")]
    public void No_output_depends_on_the_culture(string format)
    {
        string text = format is "csv" or "tdm" ? Table.Swap(",0.5", ",-0.5") : Opm.Swap("7000", "-7000.5"),
            expected = Convert(text, format);
        var (usual, odd) = (CultureInfo.CurrentCulture, (CultureInfo)CultureInfo.InvariantCulture.Clone());
        (
            odd.NumberFormat.NumberDecimalSeparator,
            odd.NumberFormat.NumberGroupSeparator,
            odd.NumberFormat.NegativeSign,
            odd.DateTimeFormat.TimeSeparator
        ) = (",", ".", "−", ".");
        CultureInfo.CurrentCulture = odd;
        try
        {
            Assert.Equal(expected, Convert(text, format));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }
}
