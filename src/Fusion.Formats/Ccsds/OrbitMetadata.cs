using Fusion.Estimation;

namespace Fusion.Formats;

/// <summary>What an OPM's or an OEM segment's metadata says of its states.</summary>
internal sealed class OrbitMetadata
{
    private readonly Earth _earth;
    private readonly InputFile _file;
    private readonly Prior _object;
    private readonly KvnLine _frame;
    private readonly Epoch? _frameEpoch;
    private readonly Epoch? _first;
    private readonly Epoch? _last;

    /// <exception cref="InputException">The centre, the frame or the time system cannot be used.</exception>
    public OrbitMetadata(Dictionary<string, KvnLine> keywords, Origin start, Earth earth, InputFile file)
    {
        KvnLine centre = Need("CENTER_NAME");
        if (!centre.Value.Equals("EARTH", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException(
                centre.Origin,
                $"the orbit is centred on {centre.Value}; only orbits about the EARTH can be used"
            );
        }

        _earth = earth;
        _file = file;
        _frame = Need("REF_FRAME");
        Clock = TimeSystem.Of(Need("TIME_SYSTEM"), earth);
        _ = Fields.Essential(_frame.Origin, () => NamedFrame.Of(_frame.Value, default, earth));
        _frameEpoch = Time("REF_FRAME_EPOCH");
        _first = Time("USEABLE_START_TIME");
        _last = Time("USEABLE_STOP_TIME");
        Stop = Time("STOP_TIME");
        string id = FillerNames.IsWord(keywords.GetValueOrDefault("OBJECT_ID").Value ?? "") ? "" : Text("OBJECT_ID");
        string name = Text("OBJECT_NAME");
        _object = new(Names.Designator(id) ?? (id.Length > 0 ? id : name))
        {
            Name = name == id ? "" : name,
            Designator = Names.Designator(id) ?? Text("USER_DEFINED_DESIGNATOR"),
        };
        _object = Handover.Read(_object, keywords);

        KvnLine Need(string key) =>
            keywords.TryGetValue(key, out KvnLine line)
                ? line
                : throw new InputException(start, $"the metadata has no {key}");

        string Text(string key) => Kvn.Name(keywords.GetValueOrDefault(key));

        Epoch? Time(string key) =>
            keywords.TryGetValue(key, out KvnLine line)
                ? Fields.Essential(line.Origin, () => Clock.Read(line.Value, key))
                : null;
    }

    public TimeSystem Clock { get; }

    /// <summary>The end of an ephemeris, as its metadata gives it.</summary>
    public Epoch? Stop { get; }

    /// <param name="x">Position and velocity in the message's frame, in SI units.</param>
    /// <exception cref="FormatException">
    /// It is no orbit, or outside the times that the message calls usable.
    /// </exception>
    public Prior ToPrior(Epoch epoch, double[] x, Origin origin)
    {
        if (epoch < _first || epoch > _last)
        {
            throw new FormatException("the state lies outside the message's useable times");
        }

        NamedFrame.NoteOrientation(_frame.Value, epoch, _earth, _file);
        return Checked(
            _object with
            {
                State = NamedFrame.Of(_frame.Value, epoch, _earth, _frameEpoch).ToGcrf(epoch, x),
                Origin = origin,
            }
        );
    }

    /// <param name="frame">Empty for that of the states.</param>
    public Prior WithCovariance(Prior prior, IReadOnlyList<double> triangle, string frame)
    {
        string name = frame.Length > 0 ? frame : _frame.Value;
        return WithCovariance(
            prior,
            triangle,
            NamedFrame.OfCovariance(name, prior.State!.Value, _earth, _frameEpoch),
            _file
        );
    }

    /// <summary>A prior with a covariance; or with a notice the prior as it was, if the numbers can be none.</summary>
    public static Prior WithCovariance(Prior prior, IReadOnlyList<double> triangle, NamedFrame axes, InputFile file)
    {
        Prior full = prior with { Covariance = axes.CovarianceToGcrf(triangle) };
        if (CorrelationsAreSound(Triangle.Unpack(triangle)) && full.Fault() is null)
        {
            return full;
        }

        file.Notify(
            prior.Origin,
            "the covariance has a negative variance or a correlation beyond 1, so the state is read without it"
        );
        return prior;
    }

    public static Prior Checked(Prior prior) => prior.Fault() is { } fault ? throw new FormatException(fault) : prior;

    private static bool CorrelationsAreSound(Matrix c)
    {
        // Numbers rounded for print can put a correlation of 1 a little beyond it.
        const double rounding = 1.001;
        IEnumerable<int> axes = Enumerable.Range(0, 6);
        return axes.All(i => axes.All(j => c[i, j] * c[i, j] <= rounding * c[i, i] * c[j, j]));
    }
}
