using System.Buffers;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// A file or an upload, as text. This is the one place that unpacks and decodes. A folder, a wildcard, an archive or a
/// workbook has <see cref="Parts"/>, and if it has only one, it reads as that one.
/// </summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Opens its bytes from the start, as a stream that can seek.</param>
internal sealed partial record InputFile(string Name, Func<Stream> Open)
{
    private const int HeadLength = 65536;

    /// <summary>Enough for an XML declaration.</summary>
    private const int EncodingBytes = 100;

    private Lazy<List<PlainFile>> Members { get; init; } = Unpacked(() => [new(Name, Open)], Limits.UnpackedLength);

    /// <summary>What the text is in, if that is named and the text is not Unicode.</summary>
    private Encoding? CodePage { get; init; }

    private Action<Notice>? Listener { get; init; }

    /// <summary>Its notices go to the command's <see cref="InputScope"/>.</summary>
    /// <param name="path">Of a file or a folder, or a pattern with * and ?.</param>
    public static InputFile FromPath(string path)
    {
        InputScope? scope = InputScope.Current;
        PlainFile whole = OnDisk(path, scope);
        return new(path, whole.Open)
        {
            Members = Unpacked(
                () => PathExpansion.Members(path, found => found == path ? whole : OnDisk(found, scope)),
                Limits.UnpackedLength
            ),
            Listener = scope is null ? null : scope.Notify,
        };
    }

    /// <param name="mostUnpacked">The bytes that an archive may unpack to.</param>
    public static InputFile FromBytes(string name, byte[] bytes, long mostUnpacked = Limits.UnpackedLength)
    {
        var whole = new PlainFile(name, () => new MemoryStream(bytes, writable: false));
        return new(name, whole.Open) { Members = Unpacked(() => [whole], mostUnpacked) };
    }

    public static InputFile FromText(string name, string text) => FromBytes(name, Encoding.UTF8.GetBytes(text));

    /// <summary>The plain files or sheets that it holds, each under its own name. A plain file holds itself.</summary>
    /// <exception cref="InputException">It holds none, or is a damaged archive.</exception>
    public IReadOnlyList<InputFile> Parts() =>
        Members.Value.Count == 0
            ? throw new InputException(Name, "there is no file in it")
            :
            [
                .. Members.Value.Select(member =>
                    this with
                    {
                        Name = member.Name,
                        Open = member.Open,
                        Members = new([member]),
                    }
                ),
            ];

    /// <summary>The same file, to be read in a code page unless it is Unicode throughout.</summary>
    /// <param name="encoding">Such as windows-1251 or 932. Null changes nothing.</param>
    /// <exception cref="InputException">There is no such encoding.</exception>
    public InputFile In(string? encoding)
    {
        if (encoding is null)
        {
            return this;
        }

        Encoding named = CodePages.Named(encoding)
            ?? throw new InputException(
                "encoding",
                $"\"{encoding}\" is unknown; give one such as windows-1251, shift_jis or 850"
            );
        return named.CodePage == Encoding.UTF8.CodePage ? this : this with { CodePage = named };
    }

    /// <summary>The same file, whose notices go to this listener, each once.</summary>
    public InputFile Noting(Action<Notice> listener)
    {
        HashSet<Notice> told = [];
        return this with { Listener = TellOnce };

        void TellOnce(Notice notice)
        {
            if (told.Add(notice))
            {
                listener(notice);
            }
        }
    }

    /// <summary>The same file with no notices, for a glance at it or for one that Fusion has just written.</summary>
    public InputFile Quiet() => this with { Listener = null };

    public void Notify(Origin origin, string text) => Listener?.Invoke(new(origin, text));

    /// <summary>Tells of the file as a whole.</summary>
    public void Notify(string text) => Notify(new(Name, 0), text);

    /// <summary>
    /// The text, with every line ending in LF. Reading it throws an <see cref="InputException"/> at damage or past the
    /// <see cref="Limits"/>.
    /// </summary>
    public GuardedText OpenText() => OpenText('\n');

    /// <summary>The bytes of a file that is not text, unpacked, as a stream that can seek.</summary>
    public Stream OpenBytes()
    {
        Stream stream = Only().Unpacked();
        using GZipStream? packed = stream as GZipStream;
        return packed is null ? stream : PlainFile.Unpacking(Name, () => Spool.Of(packed, Name)());
    }

    /// <summary>The beginning of the text, from which a file's kind is told.</summary>
    /// <exception cref="InputException">It is empty, or is plainly no data.</exception>
    public string Head()
    {
        string head = Quiet().Start();
        return ForeignFile.Describe(Only().FirstBytes(ForeignFile.SignatureBytes), head) is { } cause
            ? throw new InputException(Name, cause) { IsForeign = true }
            : head;
    }

    /// <summary>
    /// The lines that are not blank, each with its place. A reader of data takes them from a <see cref="LineAudit"/>.
    /// </summary>
    public IEnumerable<(Origin Origin, string Text)> Lines()
    {
        using TextReader reader = OpenText();
        for (long number = 1; reader.ReadLine() is { } line; number++)
        {
            if (!string.IsNullOrWhiteSpace(line))
            {
                yield return (new(Name, number), line);
            }
        }
    }

    /// <param name="separator">What takes the place of a line end in a notation that needs none.</param>
    internal GuardedText OpenText(char separator, long longest = long.MaxValue)
    {
        PlainFile member = Only();

        // UTF-16 with no byte-order mark shows by the zero half of its first characters.
        Encoding encoding = member.FirstBytes(EncodingBytes) switch
        {
            [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
            [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
            var first => Declared(first) ?? Named(member) ?? CodePages.Utf8OrWestern(NoteGuess),
        };
        Stream stream = member.Unpacked();
        return new(
            new StreamReader(stream, encoding, detectEncodingFromByteOrderMarks: true, 1 << 14),
            Name,
            separator,
            stream is GZipStream ? Math.Min(longest, Limits.UnpackedLength) : longest
        );
    }

    /// <summary>The beginning of the text, whatever it is.</summary>
    internal string Start()
    {
        using TextReader reader = OpenText();
        using IMemoryOwner<char> buffer = MemoryPool<char>.Shared.Rent(HeadLength);
        Span<char> head = buffer.Memory.Span[..HeadLength];
        return new(head[..reader.ReadBlock(head)]);
    }

    private static Lazy<List<PlainFile>> Unpacked(Func<IEnumerable<PlainFile>> files, long limit) =>
        new(() =>
        {
            var unpacker = new Unpacker(limit);
            return [.. files().SelectMany(unpacker.Members)];
        });

    /// <remarks>A pipe can be read only once, so its bytes are kept on disk.</remarks>
    private static PlainFile OnDisk(string path, InputScope? scope)
    {
        Func<Stream>? piped = null;
        return new(path, () =>
        {
            try
            {
                Stream stream = piped?.Invoke() ?? File.OpenRead(path);
                scope?.Opened(path);
                if (stream.CanSeek)
                {
                    return stream;
                }

                using (stream)
                {
                    piped = Spool.Of(stream, path);
                    return piped();
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new InputException(
                    path,
                    Directory.Exists(path) ? "this is a folder, not a file"
                        : File.Exists(path) ? $"cannot be read: {error.Message}"
                        : "no such file"
                );
            }
        });
    }

    /// <summary>
    /// The code page that XML declares. A claim of ASCII or Unicode is often untrue, and the bytes show those anyway.
    /// </summary>
    private static Encoding? Declared(byte[] first) =>
        XmlDeclaration().Match(Encoding.Latin1.GetString(first)) is { Success: true } match
            ? CodePages.Named(match.Groups[1].Value)
            : null;

    [GeneratedRegex(
        """^\s*<\?xml[^>]*\sencoding\s*=\s*["'](?!utf|us-ascii|ascii|unicode)([\w.-]+)["']""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex XmlDeclaration();

    private static bool IsUnicode(PlainFile member)
    {
        bool foreign = false;
        using var text = new StreamReader(member.Unpacked(), CodePages.Utf8OrWestern(() => foreign = true));
        char[] block = new char[HeadLength];
        long total = 0;
        while (!foreign && total < Limits.UnpackedLength && text.Read(block) is > 0 and var count)
        {
            total += count;
        }

        return !foreign;
    }

    private Encoding? Named(PlainFile member)
    {
        if (CodePage is null)
        {
            return null;
        }

        member.IsUnicode ??= PlainFile.Unpacking(Name, () => IsUnicode(member));
        return member.IsUnicode.Value ? null : CodePage;
    }

    private void NoteGuess() =>
        Notify(
            "the file is not UTF-8, so it is read as Windows-1252; if names look wrong, "
                + "give --encoding or save it as UTF-8"
        );

    private PlainFile Only() =>
        Members.Value switch
        {
            [var member] => member,
            [] => throw new InputException(Name, "there is no file in it"),
            var several => throw new InputException(
                Name,
                $"it holds {several.Count:N0} files or sheets, the first being {several[0].Name}, and one is wanted"
            ),
        };
}
