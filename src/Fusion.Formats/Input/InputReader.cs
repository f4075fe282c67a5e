namespace Fusion.Formats;

/// <summary>
/// Reads any file of observations, stations or orbits, or a folder, an archive or a workbook of them.
/// </summary>
/// <param name="earth">For files whose states are Earth-fixed or of date.</param>
internal sealed class InputReader(Earth earth)
{
    public Earth Earth { get; } = earth;

    /// <summary>In Hz, for received frequencies whose file gives none. Null to estimate it.</summary>
    public double? RestFrequency { get; init; }

    /// <summary>Streams what the file holds. A bad row is a <see cref="Rejection"/>.</summary>
    /// <param name="preferred">
    /// Of parts that hold different things, those of the first of these kinds that any has are read, and the rest are
    /// named in notices. With none, all are read.
    /// </param>
    /// <exception cref="InputException">The file cannot be used at all.</exception>
    public IEnumerable<InputItem> Read(InputFile file, params InputKind[] preferred)
    {
        IReadOnlyList<InputFile> parts = file.Parts();
        List<(InputFile Part, InputFormat Format)> known = [];
        List<InputException> foreign = [];
        foreach (InputFile part in parts)
        {
            try
            {
                known.Add((part, InputFormat.Of(part.Quiet())));
            }
            catch (InputException error) when (error.IsForeign && parts.Count > 1)
            {
                foreign.Add(error);
            }
        }

        if (known.Count == 0)
        {
            throw new InputException(
                foreign[0].Origin,
                $"{foreign[0].Cause}; and nothing else in {file.Name} can be read either"
            );
        }

        foreach (InputException error in foreign)
        {
            yield return new Notice(error.Origin, $"not used: {error.Cause}");
        }

        InputKind[] chosen = [.. preferred.Where(kind => known.Exists(entry => entry.Format.Kind == kind)).Take(1)];
        var fillers = new FillerNames();
        foreach (var (part, format) in known)
        {
            IEnumerable<InputItem> items =
                chosen is [var kind] && kind != format.Kind
                    ? [new Notice(new(part.Name, 0), $"not used as {Word(kind)}: it holds {Word(format.Kind)}")]
                    : Items(part, format, fillers);
            foreach (InputItem item in items)
            {
                yield return item;
            }
        }
    }

    private static string Word(InputKind kind) => kind.ToString().ToLowerInvariant();

    /// <summary>A plain file's items, with its notices among them.</summary>
    private IEnumerable<InputItem> Items(InputFile part, InputFormat format, FillerNames fillers)
    {
        Queue<Notice> notices = [];
        InputFile file = part.Noting(notices.Enqueue);

        // A guess at the code page comes before any refusal that it may explain.
        _ = file.Start();
        IEnumerable<InputItem?> items = ReceivedFrequencies.ToRangeRates(format.Read(file, Earth), RestFrequency);

        // The nulls give the notices their turn before the first item and after the last.
        foreach (InputItem? found in items.Prepend(null).Append(null))
        {
            InputItem? item = found is null ? null : Names.Checked(fillers.Resolve(found, file));
            while (notices.TryDequeue(out Notice? notice))
            {
                yield return notice;
            }

            if (item is not null)
            {
                yield return item;
            }
        }
    }
}
