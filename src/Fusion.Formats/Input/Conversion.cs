using System.Text;

namespace Fusion.Formats;

/// <summary>Streams what a file holds into another format.</summary>
internal static class Conversion
{
    /// <param name="format">csv, tdm, opm or oem.</param>
    /// <param name="remark">Takes each <see cref="Notice"/> and <see cref="Rejection"/>.</param>
    /// <exception cref="InputException">Nothing in the file can be used, or the format cannot hold it.</exception>
    /// <param name="change">Applied to everything that is read.</param>
    public static void Write(
        InputFile file,
        Earth earth,
        string format,
        TextWriter output,
        Action<InputItem> remark,
        Func<InputItem, InputItem>? change = null
    )
    {
        using var text = new Pieces(output);
        long messages = 0;
        bool toldOfLoss = false;
        InputKind[] preferred = format is "opm" or "oem" ? [InputKind.Orbits] : Enum.GetValues<InputKind>();
        switch (format)
        {
            case "tdm":
                TdmWriter.Write(text, Items().Select(ForTdm));
                break;
            case "opm":
                foreach (Prior prior in Orbits())
                {
                    Begun("orbit");
                    PriorMessages.WriteOpm(text, prior);
                }

                break;
            case "oem":
                PriorMessages.WriteOem(text, Orbits(), () => Begun("object's states in time order"));
                break;
            default:
                WriteCsv(text, Items(), remark);
                break;
        }

        text.Flush();

        InputException Unfit(string wanted) =>
            new(file.Name, $"{format.ToUpperInvariant()} holds only {wanted}, and this file holds something else");

        Observation ForTdm(InputItem item)
        {
            Observation seen = (item as ObservationItem)?.Observation ?? throw Unfit("observations");
            if (!toldOfLoss && (seen.Wavelength > 0 || seen.SnrDb is not null))
            {
                toldOfLoss = true;
                remark(new Notice(seen.Origin, "a TDM holds no wavelength and no snr_db, so they are left out"));
            }

            return seen;
        }

        IEnumerable<Prior> Orbits() =>
            Items()
                .Select(item =>
                    item is PriorItem { Prior.State: not null } orbit ? orbit.Prior : throw Unfit("orbits with a state")
                );

        void Begun(string subject)
        {
            if (++messages == 2)
            {
                remark(
                    new Notice(
                        new(file.Name, 0),
                        $"a message holds one {subject}, so several follow one another; "
                            + "other programs may need them split"
                    )
                );
            }
        }

        IEnumerable<InputItem> Items()
        {
            bool any = false;
            foreach (InputItem item in new InputReader(earth).Read(file, preferred).Select(change ?? (item => item)))
            {
                if (item is Notice or Rejection)
                {
                    remark(item);
                    continue;
                }

                any = true;
                yield return item;
            }

            if (!any)
            {
                throw new InputException(file.Name, "nothing in the file can be used");
            }
        }
    }

    private static void WriteCsv(TextWriter text, IEnumerable<InputItem> items, Action<InputItem> remark)
    {
        CsvWriter? csv = null;
        bool told = false;
        foreach (InputItem item in items)
        {
            csv ??= new(
                text,
                item switch
                {
                    ObservationItem => ObservationTable.Header,
                    StationItem => StationTable.Header,
                    _ => CatalogTable.Header,
                }
            );
            if (item is ObservationItem(var observation))
            {
                if (!told && observation is { RangeModulus: > 0, Range: not null })
                {
                    told = true;
                    remark(
                        new Notice(
                            observation.Origin,
                            $"ranges are known only up to a multiple of {observation.RangeModulus:F0} m, "
                                + "and are printed as written"
                        )
                    );
                }

                ObservationTable.Write(csv, observation);
            }
            else if (item is StationItem(var station))
            {
                StationTable.WriteRow(csv, station);
            }
            else if (item is PriorItem(var prior))
            {
                CatalogTable.Write(csv, prior);
            }
        }
    }

    /// <summary>A console flushes at every write, so the text goes out in pieces.</summary>
    private sealed class Pieces(TextWriter output) : TextWriter
    {
        private readonly char[] _buffer = new char[1 << 15];
        private int _length;

        public override Encoding Encoding => output.Encoding;

        public override void Write(char value) => Write(new ReadOnlySpan<char>(in value));

        public override void Write(string? value) => Write(value.AsSpan());

        public override void Write(ReadOnlySpan<char> buffer)
        {
            if (_length + buffer.Length > _buffer.Length)
            {
                Flush();
            }

            if (buffer.TryCopyTo(_buffer.AsSpan(_length)))
            {
                _length += buffer.Length;
            }
            else
            {
                output.Write(buffer);
            }
        }

        public override void Flush()
        {
            output.Write(_buffer, 0, _length);
            _length = 0;
        }
    }
}
