using System.Text.RegularExpressions;

namespace Fusion.Formats;

/// <summary>
/// Operators' ephemerides in the Modified ITC format, as Starlink publishes them. Three lines of header and the
/// covariances' frame are followed by states in EME2000, each with the 21 numbers of its covariance on three lines. The
/// object is named only in the file's name.
/// </summary>
internal static partial class ItcReader
{
    private const int HeaderLines = 3;
    private const int CovarianceNumbers = 21;

    public static bool Recognises(string head) => StateLine().IsMatch(head);

    public static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        Prior identity = Identity(file);
        string? covarianceFrame = null;
        Epoch? stop = null;
        Epoch? latest = null;
        int headerLines = 0;
        Block? block = null;
        using var audit = new LineAudit(file);
        foreach (var (origin, text) in audit.Lines())
        {
            string line = text.TrimStart();
            if (StateStart().IsMatch(line))
            {
                if (block is not null)
                {
                    yield return Finish(block);
                }

                block = new(origin, line, []);
            }
            else if (block is not null && CovarianceLine().IsMatch(line))
            {
                block.Covariance.AddRange(Fields.Words(line));
            }
            else if (
                block is null
                && line.ToUpperInvariant() is "UVW" or "RTN" or "RSW" or "RIC" or "EME2000" or "J2000"
            )
            {
                covarianceFrame = line;
            }
            else if (block is null && covarianceFrame is null && headerLines++ < HeaderLines)
            {
                Match stated = StopTime().Match(line);
                stop =
                    stated.Success
                    && Epoch.TryParse($"{stated.Groups[1]}T{stated.Groups[2]}", TimeScale.Utc, out Epoch end)
                        ? end
                        : stop;
            }
            else
            {
                continue;
            }

            audit.Use();
        }

        if (block is not null)
        {
            yield return Finish(block);
        }

        if (stop - latest > 1)
        {
            file.Notify(
                $"the states end {stop - latest:N0} s before ephemeris_stop, so the file may have been cut short"
            );
        }

        InputItem Finish(Block whole)
        {
            InputItem item = Item(whole, identity, covarianceFrame, earth, file, audit.Remarks);
            latest = (item as PriorItem)?.Prior.State?.Epoch ?? latest;
            return item;
        }
    }

    /// <summary>
    /// The name is the frame, the catalogue number, the common name and more, with underscores between.
    /// </summary>
    private static Prior Identity(InputFile file)
    {
        string name = Path.GetFileName(file.Name);
        Match parts = FileName().Match(name);
        if (parts.Success && IlrsTarget.Number(parts.Groups["number"].Value) is { } number)
        {
            return new(number) { Name = parts.Groups["name"].Value };
        }

        string id = parts.Groups["name"].Success ? parts.Groups["name"].Value : name.Split('.')[0];
        file.Notify(
            $"the file's name gives no catalogue number, as MEME_44714_NAME_ would, so the object is called {id}"
        );
        return new(id);
    }

    private static InputItem Item(
        Block block,
        Prior identity,
        string? frame,
        Earth earth,
        InputFile file,
        Remarks remarks
    )
    {
        try
        {
            string[] words = StateLine().IsMatch(block.State)
                ? Fields.Words(block.State)
                : throw new FormatException("a state is a time, as yyyydddhhmmss.sss, and six numbers");
            string t = words[0];
            Epoch epoch = Fields.Time($"{t[..4]}-{t[4..7]}T{t[7..9]}:{t[9..11]}:{t[11..]}", "the time", TimeScale.Utc);
            double[] x = [.. Kvn.Axes.Select((axis, i) => 1000 * Fields.Number(words[i + 1], axis))];
            State<Gcrf> state = NamedFrame.Of("EME2000", epoch, earth).ToGcrf(epoch, x);
            Prior prior = OrbitMetadata.Checked(identity with { State = state, Origin = block.Origin });
            double[] triangle = [.. block.Covariance.Select(number => 1e6 * Fields.Number(number, "the covariance"))];
            if (triangle.Length != CovarianceNumbers || frame is null || triangle.All(number => number == 0))
            {
                remarks.Add(
                    block.Origin,
                    "the state has no covariance of 21 numbers in a named frame, and is read without"
                );
                return new PriorItem(prior);
            }

            NamedFrame axes = NamedFrame.OfCovariance(frame, state, earth, frozen: null);
            return new PriorItem(OrbitMetadata.WithCovariance(prior, triangle, axes, file));
        }
        catch (FormatException error)
        {
            return new Rejection(block.Origin, error.Message, block.State) { IsObservation = false };
        }
    }

    [GeneratedRegex(@"^[ \t]*[0-9]{13}(\.[0-9]+)?([ \t]+[-+0-9.eE]+){6}[ \t]*$", RegexOptions.Multiline)]
    private static partial Regex StateLine();

    [GeneratedRegex("^[0-9]{13}")]
    private static partial Regex StateStart();

    [GeneratedRegex(@"^[-+0-9.][-+0-9.eE \t]*$")]
    private static partial Regex CovarianceLine();

    [GeneratedRegex(@"ephemeris_stop: *([0-9-]{10}) +([0-9:]{8})")]
    private static partial Regex StopTime();

    [GeneratedRegex(@"MEME_(?<number>[0-9A-Z]+)(_(?<name>[^_.]+))?", RegexOptions.IgnoreCase)]
    private static partial Regex FileName();

    private sealed record Block(Origin Origin, string State, List<string> Covariance);
}
