using System.Formats.Tar;
using System.IO.Compression;
using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.BZip2;
using ICSharpCode.SharpZipLib.Checksum;
using ICSharpCode.SharpZipLib.Lzw;

namespace Fusion.Formats;

/// <summary>
/// Takes archives and workbooks apart, telling each from its first bytes. What they hold goes to one temporary file, so
/// a name inside an archive never becomes a path.
/// </summary>
/// <param name="limit">The bytes that all of them may unpack to.</param>
internal sealed class Unpacker(long limit)
{
    /// <summary>Enough for a workbook in a .tar.bz2 in a zip. An archive that holds itself goes no further.</summary>
    private const int DeepestNesting = 4;

    /// <summary>Well above one ephemeris for every satellite in orbit.</summary>
    private const int MostMembers = 200_000;

    /// <summary>A tar header is this long, and has its signature at byte 257.</summary>
    private const int SignatureBytes = 512;

    private readonly Spool _spool = new(limit);
    private int _members;

    /// <summary>
    /// The plain files in one that may be packed, in order of name, or a workbook's sheets in theirs.
    /// </summary>
    /// <exception cref="InputException">It is damaged, or past a limit.</exception>
    public List<PlainFile> Members(PlainFile file) => Members(file, depth: 0);

    /// <summary>The libraries tell of damage in many ways, and of some only by an index out of range.</summary>
    internal static bool IsDamage(Exception error) =>
        error
            is InvalidDataException
                or IOException
                or SharpZipBaseException
                or FormatException
                or OverflowException
                or ArgumentException
                or IndexOutOfRangeException
                or InvalidOperationException
                or NotSupportedException;

    private static string? Packing(ReadOnlySpan<byte> first) =>
        first switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..] => "zip",
            [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', 0x31 or 0x17, 0x41 or 0x72, ..] => "bzip2",
            [0x1f, 0x9d, ..] => "compress",
            [0xd0, 0xcf, 0x11, 0xe0, ..] => "Office",
            { Length: SignatureBytes } when first[257..].StartsWith("ustar"u8) && first.Contains((byte)0) => "tar",
            _ => null,
        };

    private static bool IsLitter(string path) => path.Split('/', '\\').Any(PathExpansion.IsLitter);

    /// <summary>Parallel packers write several bzip2 streams end to end, and the library stops after one.</summary>
    private static IEnumerable<ArraySegment<byte>> Bzip2Blocks(Stream packed)
    {
        while (packed.Position < packed.Length)
        {
            using var stream = new BZip2InputStream(packed) { IsStreamOwner = false };
            foreach (ArraySegment<byte> block in Spool.Blocks(stream))
            {
                yield return block;
            }
        }
    }

    /// <summary>.NET does not check an entry against its checksum.</summary>
    private static IEnumerable<ArraySegment<byte>> CheckedBlocks(ZipArchiveEntry entry)
    {
        var checksum = new Crc32();
        using Stream stream = entry.Open();
        foreach (ArraySegment<byte> block in Spool.Blocks(stream))
        {
            checksum.Update(block);
            yield return block;
        }

        if (checksum.Value != entry.Crc32)
        {
            throw new InvalidDataException($"{entry.FullName} does not match its checksum");
        }
    }

    private List<PlainFile> Members(PlainFile file, int depth)
    {
        string? packing;
        try
        {
            packing = Packing(file.FirstBytes(SignatureBytes));
        }
        catch (InputException error) when (error.IsForeign)
        {
            return [file];
        }

        if (packing is null)
        {
            return [depth == 0 ? file : WithinLimit(file)];
        }

        if (depth == DeepestNesting)
        {
            throw new InputException(file.Name, $"archives are nested deeper than the limit of {DeepestNesting}");
        }

        return [.. Unpack(file, packing).SelectMany(member => Members(member, depth + 1))];
    }

    /// <summary>Gzip is streamed, but inside an archive what it gives must count toward the limit.</summary>
    private PlainFile WithinLimit(PlainFile file)
    {
        using Stream stream = file.Unpacked();
        return stream is GZipStream
            ? new(file.Name, PlainFile.Unpacking(file.Name, () => _spool.Keep(file.Name, stream)))
            : file;
    }

    private List<PlainFile> Unpack(PlainFile file, string packing)
    {
        try
        {
            using Stream unpacked = file.Unpacked();
            if (packing == "tar")
            {
                return FromTar(file.Name, unpacked);
            }

            using Stream stream = unpacked.CanSeek ? unpacked : _spool.Keep(file.Name, unpacked)();
            return packing switch
            {
                "zip" => FromZip(file.Name, stream),
                "bzip2" => [new(file.Name, _spool.Keep(file.Name, Bzip2Blocks(stream)))],
                "compress" => [new(file.Name, _spool.Keep(file.Name, new LzwInputStream(stream)))],
                _ => Workbook.Sheets(file.Name, stream, _spool),
            };
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw new InputException(file.Name, $"the {packing} data is damaged or cut short: {error.Message}");
        }
    }

    private List<PlainFile> FromZip(string name, Stream stream)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        if (zip.Entries.Any(entry => entry.IsEncrypted))
        {
            throw new InputException(name, "the zip file needs a password; unpack it first");
        }

        if (zip.GetEntry("mimetype") is not null && zip.GetEntry("content.xml") is not null)
        {
            return [PlainFile.Foreign(name, "this is an OpenDocument file; save the sheet as .xlsx or CSV")];
        }

        // A workbook's parts are unpacked too, which holds them to the limit and to their checksums.
        List<PlainFile> members =
        [
            .. zip
                .Entries.Where(entry => entry.Name.Length > 0 && !IsLitter(entry.FullName))
                .OrderBy(entry => entry.FullName, StringComparer.Ordinal)
                .Select(entry => Keep(name, entry.FullName, CheckedBlocks(entry))),
        ];
        bool isWorkbook = (zip.GetEntry("xl/workbook.xml") ?? zip.GetEntry("xl/workbook.bin")) is not null;
        return isWorkbook ? Workbook.Sheets(name, stream, _spool) : members;
    }

    private List<PlainFile> FromTar(string name, Stream stream)
    {
        List<PlainFile> members = [];
        using var tar = new TarReader(stream, leaveOpen: true);
        while (tar.GetNextEntry() is { } entry)
        {
            bool holdsNoFile = entry.EntryType is TarEntryType.Directory or TarEntryType.GlobalExtendedAttributes;
            if (holdsNoFile || IsLitter(entry.Name))
            {
                continue;
            }

            PlainFile member = Keep(name, entry.Name, Spool.Blocks(entry.DataStream ?? Stream.Null));
            using Stream copy = member.Open();
            if (copy.Length != entry.Length)
            {
                throw new InvalidDataException($"{entry.Name} ends early");
            }

            bool isLink = entry.EntryType is TarEntryType.SymbolicLink or TarEntryType.HardLink;
            members.Add(isLink ? PlainFile.Foreign(member.Name, "a link in an archive is not followed") : member);
        }

        // The checksum of gzip stands at its very end.
        _ = _spool.Keep(name, stream);
        return [.. members.OrderBy(member => member.Name, StringComparer.Ordinal)];
    }

    private PlainFile Keep(string archive, string entry, IEnumerable<ArraySegment<byte>> blocks)
    {
        if (++_members > MostMembers)
        {
            throw new InputException(archive, $"it holds more than the limit of {MostMembers:N0} files");
        }

        // The name is stored with every record, as its source.
        string path = entry.StartsWith("./", StringComparison.Ordinal) ? entry[2..] : entry;
        string shown = path[Math.Max(0, path.Length - Limits.NameLength)..];
        return new($"{archive}/{shown}", _spool.Keep(archive, blocks));
    }
}
