using Fusion.Conjunctions;
using Fusion.Estimation;
using MathNet.Numerics.LinearAlgebra;
using Matrix = Fusion.Estimation.Matrix;

namespace Fusion.Formats;

/// <summary>What a conjunction data message says of its two objects.</summary>
/// <param name="Radius">The sum of their radii, in metres. Null if it gives none, or only an assumed one.</param>
internal sealed record CdmItem(Origin Origin, ConjunctionObject First, ConjunctionObject Second, double? Radius)
    : InputItem
{
    /// <summary>The radius that its writer assumed, if any.</summary>
    public double? AssumedRadius { get; init; }

    public Epoch? Created { get; init; }
}

/// <summary>Reads conjunction data messages. One that cannot be mended is set aside, and the rest go on.</summary>
internal sealed class CdmReader(CdmKeywords message, Earth earth)
{
    /// <summary>
    /// The least eigenvalue of the correlation matrix that passes for rounding, and the least that is mended. Below
    /// that the numbers are no covariance.
    /// </summary>
    private const double RoundingEigenvalue = -1e-12,
        MendableEigenvalue = -0.1;

    /// <summary>In metres: larger than any structure in orbit.</summary>
    private const double LargestRadius = 10_000;

    /// <summary>
    /// The stated miss distance may differ from that of the states by this many metres, and this share.
    /// </summary>
    private const double MissRounding = 20,
        MissShare = 0.02;

    private readonly List<InputItem> _notices = [];

    /// <summary>The line that is being read, for the rejection if it is wrong.</summary>
    private KvnLine _line = new(message.Origin, "", "", "");

    /// <exception cref="InputException">The file is damaged, or holds no such message.</exception>
    public static IEnumerable<InputItem> Read(InputFile file, Earth earth)
    {
        bool any = false;
        foreach (InputItem item in CdmKeywords.Read(file).SelectMany(message => new CdmReader(message, earth).Items()))
        {
            any = true;
            yield return item;
        }

        if (!any)
        {
            throw new InputException(new Origin(file.Name, 1), "it holds no conjunction data message");
        }
    }

    private List<InputItem> Items()
    {
        try
        {
            Epoch time = Fields.Time(Required(0, "TCA"), "TCA", TimeScale.Utc);
            ConjunctionObject first = Object(1, time);
            ConjunctionObject second = Object(2, time);
            CheckMiss((second.State.Position - first.State.Position).Length);
            double? radius = Radius();
            bool assumed = Optional(0, $"COMMENT {CdmWriter.RadiusBasis}") == CdmWriter.Assumed;
            var item = new CdmItem(message.Origin, first, second, assumed ? null : radius)
            {
                AssumedRadius = assumed ? radius : null,
                Created = OptionalTime(0, "CREATION_DATE"),
            };
            return [.. _notices, item];
        }
        catch (FormatException error)
        {
            return [new Rejection(_line.Origin, error.Message, _line.Text) { IsObservation = false }];
        }
    }

    private ConjunctionObject Object(int part, Epoch time)
    {
        State<Gcrf> state = State(part, time);
        string commonName = Name(part, "OBJECT_NAME");
        string designator = Name(part, "OBJECT_DESIGNATOR");
        string name = designator.Length > 0 ? Names.Object(designator) : commonName;
        if (name.Length > Limits.NameLength)
        {
            throw new FormatException($"the name of object {part} is longer than {Limits.NameLength} characters");
        }

        if (name.Length == 0)
        {
            name = $"OBJECT{part}";
            Mended($"object {part} has no OBJECT_DESIGNATOR, and is called {name}");
        }

        bool unconfirmed = Optional(part, $"COMMENT {CdmWriter.CovarianceBasis}") == CdmWriter.Unconfirmed;
        return new(name, state, Covariance(part, state))
        {
            CommonName = commonName,
            Designator = Name(part, "INTERNATIONAL_DESIGNATOR"),
            Class = Optional(part, "OBJECT_TYPE")?.ToUpperInvariant() switch
            {
                "DEBRIS" => "debris",
                "ROCKET BODY" => "derelict",
                _ => "",
            },
            OrbitEpoch = OptionalTime(part, "TIME_LASTOB_END"),
            Basis =
                unconfirmed ? CovarianceBasis.Unconfirmed
                : Optional(part, "COVARIANCE_METHOD")?.ToUpperInvariant() == "DEFAULT" ? CovarianceBasis.Assumed
                : CovarianceBasis.Estimated,
            Doubt = Name(part, $"COMMENT {CdmWriter.Doubt}"),
        };
    }

    /// <summary>
    /// In GCRF, so that an Earth-fixed velocity has the Earth's rotation before any axes are made from it.
    /// </summary>
    private State<Gcrf> State(int part, Epoch time)
    {
        if (Optional(part, "ORBIT_CENTER") is { } centre && !centre.Equals("EARTH", StringComparison.OrdinalIgnoreCase))
        {
            throw new FormatException($"object {part} orbits {centre}, and not the Earth");
        }

        double[] x = [.. Kvn.Axes.Select((axis, i) => Kvn.Measure(Required(part, axis), axis, i < 3 ? "km" : "km/s"))];
        if (Optional(part, "REF_FRAME") is not { } frame)
        {
            frame = Optional(3 - part, "REF_FRAME") ?? Required(part, "REF_FRAME");
            Mended($"object {part} has no REF_FRAME, and is taken to be in the other's, {frame}");
        }

        State<Gcrf> state = NamedFrame.Of(frame, time, earth).ToGcrf(time, x);
        Required(part, "X");
        return new Prior("object") { State = state }.Fault() is { } fault
            ? throw new FormatException(
                $"object {part}: {fault.Replace("in metres", "in kilometres", StringComparison.Ordinal)}"
            )
            : state;
    }

    /// <summary>From the object's own radial, transverse and normal axes, which are taken as fixed, to GCRF.</summary>
    private ImmutableArray<double> Covariance(int part, in State<Gcrf> state)
    {
        const int positionTerms = 6;
        string? missing = CdmWriter
            .Covariance.Select(term => term.Key)
            .FirstOrDefault(key => Optional(part, key) is null);
        int count = missing is null ? CdmWriter.Covariance.Length : positionTerms;
        double[] terms = new double[CdmWriter.Covariance.Length];
        foreach (var (i, (key, unit)) in CdmWriter.Covariance.Take(count).Index())
        {
            terms[i] = Kvn.Measure(Required(part, key), key, unit);
            if (terms[i] < 0 && key.Split('_') is [['C', .. var row], var column] && row == column)
            {
                throw new FormatException($"{key} of object {part} is a variance, and is negative");
            }
        }

        Required(part, "CR_R");
        if (missing is not null)
        {
            Mended($"object {part} has no {missing}, so only its covariance of position is used");
        }

        Matrix covariance = PositiveDefinite(Triangle.Unpack(terms), part);
        ImmutableArray<double> inGcrf = new NamedFrame(
            Rotation.OrbitFrame(state.Position, state.Velocity)
        ).CovarianceToGcrf(Triangle.Pack(covariance));
        return inGcrf.All(term => Math.Abs(term) < 1e100)
            ? inGcrf
            : throw new FormatException($"the covariance of object {part} is too large to be one");
    }

    /// <summary>
    /// Raises the correlation matrix's negative eigenvalues to zero, so the repair is relative to each sigma.
    /// </summary>
    private Matrix PositiveDefinite(Matrix covariance, int part)
    {
        double[] sigmas =
        [
            .. Enumerable.Range(0, 6).Select(i => covariance[i, i] > 0 ? Math.Sqrt(covariance[i, i]) : 1),
        ];
        Matrix correlation = Matrix.Diagonal([.. sigmas.Select(sigma => 1 / sigma)]).Transform(covariance);
        var evd = correlation.Values.All(term => Math.Abs(term) < 2)
            ? correlation.ToMathNet().Evd(Symmetricity.Symmetric)
            : null;
        double least = evd?.EigenValues.Min(value => value.Real) ?? double.NegativeInfinity;
        if (least >= RoundingEigenvalue)
        {
            return covariance;
        }

        if (evd is null || least < MendableEigenvalue)
        {
            throw new FormatException($"the covariance of object {part} is far from positive definite");
        }

        Mended(
            $"the covariance of object {part} is not positive definite: "
                + $"an eigenvalue of its correlations, {least:0.0e0}, is raised to zero"
        );
        Matrix raised = Matrix.Diagonal([.. evd.EigenValues.Select(value => Math.Max(0, value.Real))]);
        return (Matrix.Diagonal(sigmas) * Matrix.From(evd.EigenVectors)).Transform(raised);
    }

    /// <summary>
    /// The encounter's own radius; or else the sum of the objects', each given as such or as an area.
    /// </summary>
    private double? Radius()
    {
        double? radius = StatedRadius(0) ?? ObjectRadius(1) + ObjectRadius(2);
        return radius > LargestRadius
            ? throw new FormatException($"the hard-body radius is beyond {LargestRadius:N0} m")
            : radius;

        double? StatedRadius(int part) =>
            Positive(part, "HBR", "m")
            ?? Positive(part, "COMMENT HBR", "m")
            ?? Positive(part, "COMMENT OPERATOR HARD BODY RADIUS", "m");

        double? ObjectRadius(int part) =>
            StatedRadius(part) ?? (Positive(part, "AREA_PC", "m**2") is { } area ? Math.Sqrt(area / Math.PI) : null);
    }

    /// <summary>Null for zero too, which is written where a size is not known.</summary>
    private double? Positive(int part, string key, string unit)
    {
        try
        {
            double? value = Optional(part, key) is { } text ? Kvn.Measure(text, key, unit) : null;
            return value < 0 ? throw new FormatException($"{key} is negative")
                : value == 0 ? null
                : value;
        }
        catch (FormatException error)
        {
            Mended($"{error.Message}; it is not used");
            return null;
        }
    }

    private void CheckMiss(double miss)
    {
        if (
            Positive(0, "MISS_DISTANCE", "m") is { } stated
            && Math.Abs(stated - miss) > MissRounding + MissShare * stated
        )
        {
            Mended($"MISS_DISTANCE is {stated:F0} m, but the states, which are used, are {miss:F0} m apart");
        }
    }

    private string Name(int part, string key) => Optional(part, key) is null ? "" : Kvn.Name(_line);

    private Epoch? OptionalTime(int part, string key) =>
        Epoch.TryParse(Optional(part, key)?.Replace(' ', 'T'), TimeScale.Utc, out Epoch time) ? time : null;

    private string? Optional(int part, string key)
    {
        if (!message[part].TryGetValue(key, out KvnLine line) || line.Value is "" or ['[', ..])
        {
            return null;
        }

        _line = line;
        return line.Value;
    }

    private string Required(int part, string key)
    {
        if (Optional(part, key) is { } value)
        {
            return value;
        }

        _line = message[part].GetValueOrDefault("OBJECT", new(message.Origin, "", "", ""));
        throw new FormatException(
            part == 0 ? $"the message has no {key}"
            : !Kvn.Axes.Any(message[part].ContainsKey)
                ? $"the message has no state for object {part}; a summary is not enough"
            : $"object {part} has no {key}"
        );
    }

    private void Mended(string how) => _notices.Add(new Notice(_line.Origin, how));
}
