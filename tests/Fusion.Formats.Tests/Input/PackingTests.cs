using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using CsCheck;
using ICSharpCode.SharpZipLib.BZip2;
using static Fusion.Formats.Tests.Samples;

namespace Fusion.Formats.Tests;

/// <summary>Archives, workbooks, folders and wildcards.</summary>
public sealed class PackingTests
{
    private const string Stations = "name,lat_deg,lon_deg\nA,1,2\n";
    private const string Spreadsheet = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static readonly (string Name, string Text)[] Night =
    [
        ("b.csv", Table.Swap(",5,", ",6,")),
        ("README", "Two passes.\n"),
        ("__MACOSX/._a.csv", "\0"),
        ("a.csv", Table),
        ("stations.csv", Stations),
    ];

    private static readonly Dictionary<string, byte[]> Archives = new()
    {
        ["zip"] = Zip(Night),
        ["tar.gz"] = Gzip(Tar(Night)),
        ["tar.bz2"] = Bzip2(Tar(Night)),
        ["workbook"] = Workbook(
            (
                "Notes",
                [
                    ["Two passes."],
                ]
            ),
            (
                "Seen",
                [
                    ["time_utc", "station", "object", "range_m"],
                    ["@43672.25", "A", "5", "1.234"],
                    ["@43672.5", "A", "6", "2"],
                ]
            ),
            (
                "Sites",
                [
                    ["name", "lat_deg", "lon_deg"],
                    ["A", "1", "2"],
                ]
            )
        ),
    };

    public static TheoryData<string> Kinds => [.. Archives.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void An_archive_gives_the_kind_that_is_wanted_and_names_its_other_parts(string kind)
    {
        InputFile file = InputFile.FromBytes("night", Archives[kind]);
        AssertIsNight(file);
        Assert.Single(Items(file, InputKind.Stations).OfType<StationItem>());
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_damaged_archive_gives_the_same_or_a_message(string kind)
    {
        byte[] sound = Archives[kind];
        string[] wanted = Outcome(sound);
        Gen.Select(Gen.Int[0, sound.Length - 1], Gen.Int[0, 255])
            .Holds(damage =>
            {
                var (at, flips) = damage;
                byte[] bytes =
                    flips % 4 == 0 ? sound[..at] : [.. sound[..at], (byte)(sound[at] ^ flips), .. sound[(at + 1)..]];
                string[] got = Outcome(bytes);
                Assert.True(Rows(got).SequenceEqual(Rows(wanted)) || got.Except(wanted).Any(IsMessage));
            });

        static bool IsMessage(string line) => line[0] == '!';

        static IEnumerable<string> Rows(string[] lines) => lines.Where(line => !IsMessage(line)).Order();

        static string[] Outcome(byte[] bytes)
        {
            try
            {
                return
                [
                    .. Items(InputFile.FromBytes("night", bytes), InputKind.Observations)
                        .Select(item => item is ObservationItem(var seen) ? ObservationTable.Row(seen) : $"!{item}"),
                ];
            }
            catch (InputException error)
            {
                return [$"!{error.Message}"];
            }
        }
    }

    [Fact]
    public void A_sheet_gives_its_dates_and_stored_numbers_under_its_own_name_and_row()
    {
        var seen = Items(InputFile.FromBytes("night", Archives["workbook"]), InputKind.Observations)
            .OfType<ObservationItem>()
            .First()
            .Observation;
        Assert.Equal(
            ("2019-07-26T06:00:00.000Z", 1.234, "night/Seen:2"),
            ($"{seen.Time}", seen.Range!.Value, $"{seen.Origin}")
        );
    }

    [Fact]
    public void Any_table_may_be_a_sheet_among_others()
    {
        byte[] book = Workbook(
            (
                "Notes",
                [
                    ["Where to look"],
                ]
            ),
            ("Places", [PlaceTable.Header.Split(','), ["@43672.25", "10", "20", "400000"]])
        );
        List<Notice> notices = [];
        Assert.Equal(
            4e5,
            Assert.Single(PlaceTable.Read(InputFile.FromBytes("f", book).Noting(notices.Add))).Place.Altitude
        );
        Assert.StartsWith("f/Notes: not used", $"{Assert.Single(notices)}");
    }

    [Fact]
    public void Bzip2_streams_end_to_end_are_all_read()
    {
        byte[] one = Bzip2(Encoding.UTF8.GetBytes(Table));
        Assert.Equal(2, Read(InputFile.FromBytes("f", [.. one, .. one])).Length);
    }

    [Fact]
    public void A_folder_and_a_wildcard_give_their_files_in_order_of_name()
    {
        using var scratch = new Scratch();
        foreach (var (name, text) in Night)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(scratch[$"night/{name}"])!);
            scratch.Write($"night/{name}", text);
        }

        AssertIsNight(InputFile.FromPath(scratch["night"]));
        AssertIsNight(InputFile.FromPath(scratch["n?ght/*"]));
        Assert.Contains(
            "no file matches",
            Assert.Throws<InputException>(() => Read(InputFile.FromPath(scratch["*.tdm"]))).Message
        );
    }

    [Fact]
    public void An_archive_may_not_unpack_past_its_limit() =>
        Assert.Contains(
            "limit of 100 bytes",
            Assert
                .Throws<InputException>(() => Read(InputFile.FromBytes("f", Archives["zip"], mostUnpacked: 100)))
                .Message
        );

    private static InputItem[] Items(InputFile file, InputKind kind) =>
        [.. new InputReader(Astrodynamics.Earth.Nominal).Read(file, kind)];

    private static void AssertIsNight(InputFile file)
    {
        InputItem[] items = Items(file, InputKind.Observations);
        Assert.Equal(["5", "6"], items.OfType<ObservationItem>().Select(item => item.Observation.Object));
        Assert.Equal(
            2,
            items.OfType<Notice>().Count(notice => notice.Text.StartsWith("not used", StringComparison.Ordinal))
        );
        Assert.Equal(4, items.Length);
    }

    private static byte[] Written(Action<Stream> write)
    {
        using var bytes = new MemoryStream();
        write(bytes);
        return bytes.ToArray();
    }

    private static byte[] Gzip(byte[] bytes) =>
        Written(stream =>
        {
            using var gzip = new GZipStream(stream, CompressionLevel.Fastest);
            gzip.Write(bytes);
        });

    private static byte[] Bzip2(byte[] bytes) =>
        Written(stream => BZip2.Compress(new MemoryStream(bytes), stream, isStreamOwner: true, level: 1));

    private static byte[] Zip(IEnumerable<(string Name, string Text)> files) =>
        Written(stream =>
        {
            using var zip = new ZipArchive(stream, ZipArchiveMode.Create);
            foreach (var (name, text) in files)
            {
                ZipArchiveEntry entry = zip.CreateEntry(name);
                entry.LastWriteTime = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using var writer = new StreamWriter(entry.Open());
                writer.Write(text);
            }
        });

    private static byte[] Tar(IEnumerable<(string Name, string Text)> files) =>
        Written(stream =>
        {
            using var tar = new TarWriter(stream);
            foreach (var (name, text) in files)
            {
                tar.WriteEntry(
                    new UstarTarEntry(TarEntryType.RegularFile, name)
                    {
                        DataStream = new MemoryStream(Encoding.UTF8.GetBytes(text)),
                        ModificationTime = DateTimeOffset.UnixEpoch,
                    }
                );
            }
        });

    /// <summary>A cell that begins with @ is a serial date, and one that begins with a digit is a number.</summary>
    private static byte[] Workbook(params (string Name, string[][] Rows)[] sheets)
    {
        string list = string.Concat(
            sheets.Select((sheet, i) => $"<sheet name='{sheet.Name}' sheetId='{i + 1}' r:id='s{i}'/>")
        );
        string links = string.Concat(
            sheets.Select(
                (_, i) => $"<Relationship Id='s{i}' Type='{Relations}/worksheet' Target='worksheets/{i}.xml'/>"
            )
        );
        return Zip([
            (
                "xl/workbook.xml",
                $"<workbook xmlns='{Spreadsheet}' xmlns:r='{Relations}'><sheets>{list}</sheets></workbook>"
            ),
            (
                "xl/_rels/workbook.xml.rels",
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                    + $"{links}<Relationship Id='t' Type='{Relations}/styles' Target='styles.xml'/></Relationships>"
            ),
            (
                "xl/styles.xml",
                $"<styleSheet xmlns='{Spreadsheet}'><cellXfs>"
                    + "<xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>"
            ),
            .. sheets.Select((sheet, i) => ($"xl/worksheets/{i}.xml", Sheet(sheet.Rows))),
        ]);

        static string Sheet(string[][] rows) =>
            $"<worksheet xmlns='{Spreadsheet}'><sheetData>"
            + string.Concat(rows.Select(row => $"<row>{string.Concat(row.Select(Cell))}</row>"))
            + "</sheetData></worksheet>";

        static string Cell(string text) =>
            text[0] == '@' ? $"<c s='1'><v>{text[1..]}</v></c>"
            : char.IsAsciiDigit(text[0]) ? $"<c><v>{text}</v></c>"
            : $"<c t='inlineStr'><is><t>{text}</t></is></c>";
    }
}
