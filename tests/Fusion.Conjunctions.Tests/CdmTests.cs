using System.Text.Json;
using System.Text.RegularExpressions;
using CsCheck;
using Fusion.Formats;
using static Fusion.Conjunctions.Tests.Samples;

namespace Fusion.Conjunctions.Tests;

public class CdmTests
{
    private static readonly Conjunction Sample = Conjunction.Assess(
        Uncertain("25544", Low(Start), 20, 300) with
        {
            OrbitEpoch = Start - 7200,
            Doubt = "it is manoeuvring",
        },
        Uncertain("Débris, 7", Low(Start).Crossing(2, new(60, 0, 0)), 40, 9000) with
        {
            Basis = CovarianceBasis.Assumed,
        },
        radius: 12
    );

    private static readonly string Kvn = Written();

    [Theory, InlineData("kvn"), InlineData("xml"), InlineData("json"), InlineData("csv"), InlineData("itrf")]
    public void Every_notation_gives_the_same_probability_and_caveats(string notation)
    {
        string text = notation switch
        {
            "xml" => Xml(),
            "json" => JsonSerializer.Serialize(new[] { Columns() }),
            "csv" =>
                $"{string.Join(',', Columns().Keys)}\n{string.Join(',', Columns().Values.Select(v => $"\"{v}\""))}\n",
            "itrf" => EarthFixed(),
            _ => Kvn,
        };
        CdmItem item = Assert.IsType<CdmItem>(Assert.Single(Read(text)));
        Conjunction again = Conjunction.Assess(item.First, item.Second, item.Radius);
        Assert.Equal(1, again.Probability!.Value / Sample.Probability!.Value, tolerance: 1e-4);
        Assert.Equal(Sample.Caveats(), again.Caveats());
        Assert.Equal((12, 7200), (again.Radius, Math.Round(again.First.Age!.Value)));
    }

    [Theory]
    [InlineData("TCA", null, "the message has no TCA", "CCSDS_CDM_VERS")]
    [InlineData("Y_DOT", null, "object 1 has no Y_DOT", "OBJECT =")]
    [InlineData("CT_T", null, "object 1 has no CT_T", "OBJECT =")]
    [InlineData("Z", "north", "Z is \"north\"", "Z =")]
    [InlineData("X", "7e6 [km]", "no bound orbit", "X =")]
    [InlineData("CN_N", "-4", "is a variance, and is negative", "CN_N")]
    [InlineData("CT_R", "1e7", "far from positive definite", "CR_R")]
    [InlineData("REF_FRAME", "MARS", "the frame MARS cannot be used", "REF_FRAME")]
    public void A_bad_message_is_set_aside_with_its_line_and_the_next_is_read(
        string key,
        string? value,
        string cause,
        string line
    )
    {
        string bad = With(key, value);
        InputItem[] items = Read(bad + Kvn);
        Rejection rejection = Assert.Single(items.OfType<Rejection>());
        Assert.Contains(cause, rejection.Reason, StringComparison.Ordinal);
        Assert.StartsWith(line, bad.Split('\n')[rejection.Origin.Line - 1], StringComparison.Ordinal);
        Assert.Single(items.OfType<CdmItem>());
    }

    [Theory]
    [InlineData("CNDOT_T", null, "only its covariance of position is used")]
    [InlineData("REF_FRAME", null, "is taken to be in the other's")]
    [InlineData("OBJECT_DESIGNATOR", null, "is called OBJECT1")]
    [InlineData("MISS_DISTANCE", "5000", "but the states, which are used")]
    [InlineData("CRDOT_RDOT", "0.1", "is not positive definite")]
    public void What_can_be_mended_is_mended_with_a_notice(string key, string? value, string notice)
    {
        InputItem[] items = Read(With(key, value));
        Assert.Contains(notice, Assert.Single(items.OfType<Notice>()).Text, StringComparison.Ordinal);
        CdmItem item = Assert.Single(items.OfType<CdmItem>());
        Assert.InRange(
            Conjunction.Assess(item.First, item.Second, item.Radius).Probability!.Value / Sample.Probability!.Value,
            0.8,
            1.25
        );
    }

    [Fact]
    public void Areas_give_a_radius_where_none_is_stated()
    {
        string text = With("COMMENT HBR", null)
            .Replace("REF_FRAME", $"AREA_PC = {9 * Math.PI} [m**2]\nREF_FRAME", StringComparison.Ordinal);
        Assert.Equal(6, Assert.IsType<CdmItem>(Assert.Single(Read(text))).Radius!.Value, tolerance: 1e-9);
    }

    [Fact]
    public void No_change_of_a_number_breaks_the_reader_or_gives_an_impossible_probability()
    {
        string[] keys = [.. Lines().Select(line => line.Key).Distinct()];
        string?[] values = [null, "", "0", "-1", "1e-30", "1e9", "1e15", "1e300", "NaN", "3 [ft]"];
        Gen.Select(Gen.Int[0, keys.Length - 1], Gen.Int[0, values.Length - 1])
            .Holds(
                change =>
                {
                    foreach (CdmItem item in Read(With(keys[change.Item1], values[change.Item2])).OfType<CdmItem>())
                    {
                        Conjunction conjunction = Conjunction.Assess(item.First, item.Second, item.Radius);
                        Assert.InRange(conjunction.Probability ?? 0, 0, 1);
                        Assert.InRange(conjunction.MaxProbability ?? 0, 0, 1);
                    }
                },
                cases: 400
            );
    }

    [NeedsFact(Needs.Data)]
    public void Real_messages_agree_with_the_Monte_Carlo_of_NASA()
    {
        foreach (CsvRow row in CsvTable.Rows(InputFile.FromPath(Folders.Data("conjunctions/probabilities.csv"))))
        {
            InputFile file = InputFile.FromPath(Folders.Data($"conjunctions/cdm/{row.Text("file")}"));
            CdmItem item = CdmReader.Read(file, Earth.Nominal).OfType<CdmItem>().Single();
            Conjunction conjunction = Conjunction.Assess(item.First, item.Second, item.Radius);

            // The Monte Carlo's own 95 % interval is up to 10 % wide on each side.
            Assert.Equal(1, conjunction.Probability!.Value / row.Required("monte_carlo"), tolerance: 0.05);
            Assert.Equal(1, conjunction.Probability2d!.Value / row.Required("probability_2d"), tolerance: 0.005);
        }
    }

    private static InputItem[] Read(string text) =>
        [.. CdmReader.Read(InputFile.FromText("test.cdm", text), Earth.Nominal)];

    private static string Written()
    {
        var text = new StringWriter();
        CdmWriter.Write(text, Encounter.Of(Sample, 1e-4), Start - 3600);
        return text.ToString();
    }

    /// <summary>The message with the first line of a keyword changed, or taken out.</summary>
    private static string With(string key, string? value) =>
        new Regex($"^{key} =.*\n", RegexOptions.Multiline).Replace(Kvn, value is null ? "" : $"{key} = {value}\n", 1);

    private static IEnumerable<(int Part, string Key, string Value, string Unit)> Lines()
    {
        int part = 0;
        foreach (
            string[] sides in Kvn.Split('\n').Select(line => line.Split(" = ", 2)).Where(sides => sides.Length == 2)
        )
        {
            part += sides[0] == "OBJECT" ? 1 : 0;
            string[] words = sides[1].TrimEnd(']').Split(" [");
            yield return (part, sides[0], words[0], words.ElementAtOrDefault(1) ?? "");
        }
    }

    private static string Xml()
    {
        IEnumerable<string> elements = Lines()
            .Skip(1)
            .Select(line =>
                line.Key.StartsWith("COMMENT", StringComparison.Ordinal)
                    ? $"<COMMENT>{line.Key[8..]} = {line.Value}</COMMENT>"
                    : $"<{line.Key}{(line.Unit.Length > 0 ? $" units=\"{line.Unit}\"" : "")}>{line.Value}</{line.Key}>"
            );
        return $"<?xml version=\"1.0\"?>\n<cdm id=\"CCSDS_CDM_VERS\" version=\"1.0\"><body>\n"
            + $"{string.Join('\n', elements)}</body></cdm>";
    }

    /// <summary>As Space-Track lays a message out.</summary>
    private static Dictionary<string, string> Columns()
    {
        Dictionary<string, string> columns = [];
        foreach (var (part, key, value, unit) in Lines())
        {
            string column = (part > 0 ? $"SAT{part}_" : "") + key.Replace(' ', '_');
            bool isComment = key.StartsWith("COMMENT", StringComparison.Ordinal);
            columns[column] = isComment ? $"{key[8..]} = {value}" : value;
            if (unit.Length > 0 && !isComment)
            {
                columns[$"{column}_UNIT"] = unit;
            }
        }

        return columns;
    }

    /// <summary>The states change, and the covariances, whose axes are the inertial orbit's, do not.</summary>
    private static string EarthFixed()
    {
        IEnumerable<string> lines = Lines()
            .Select(line =>
            {
                State<Itrf> state = (line.Part == 1 ? Sample.First : Sample.Second).State.To<Itrf>(Earth.Nominal);
                int axis = Formats.Kvn.Axes.IndexOf(line.Key);
                string value =
                    line.Key == "REF_FRAME" ? "ITRF"
                    : axis < 0 ? line.Value
                    : $"{(axis < 3 ? state.Position : state.Velocity)[axis % 3] / 1000:R}";
                return $"{line.Key} = {value}\n";
            });
        return string.Concat(lines);
    }
}
