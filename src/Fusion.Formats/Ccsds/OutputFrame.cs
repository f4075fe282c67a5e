using Fusion.Estimation;

namespace Fusion.Formats;

/// <summary>The frame in which states and covariances are handed on.</summary>
internal sealed record OutputFrame(string Name, Earth Earth)
{
    public const string Default = "GCRF";

    public static ImmutableArray<string> Names { get; } = [Default, "EME2000", "ITRF", "TEME", "TOD", "MOD"];

    /// <summary>One of <see cref="Names"/>, from any letter case; the default for no text.</summary>
    /// <param name="source">The option or parameter that gave the text.</param>
    /// <exception cref="InputException">It is none of them.</exception>
    public static string Known(string? text, string source) =>
        string.IsNullOrEmpty(text)
            ? Default
            : Names.FirstOrDefault(name => name.Equals(text, StringComparison.OrdinalIgnoreCase))
                ?? throw new InputException(source, $"\"{text}\" is not one of {string.Join(", ", Names)}");

    /// <summary>Position and velocity.</summary>
    public double[] State(in State<Gcrf> state) =>
        Name == Default ? Chart.Flatten(state) : Jacobian(state.Epoch) * Chart.Flatten(state);

    /// <summary>The lower triangle, row by row.</summary>
    public ImmutableArray<double> Covariance(Epoch epoch, ImmutableArray<double> inGcrf) =>
        Name == Default ? inGcrf : Triangle.Pack(Jacobian(epoch).Transform(Triangle.Unpack(inGcrf)));

    /// <summary>The change of frame, which is linear in position and velocity.</summary>
    private Matrix Jacobian(Epoch epoch)
    {
        var (axes, spin) = NamedFrame.Of(Name, epoch, Earth);
        var jacobian = new Matrix(6, 6);
        for (int column = 0; column < 3; column++)
        {
            Vector3d unit = Rotation.Identity[column];
            Vector3d turned = axes * unit;
            Vector3d carried = axes * spin.Cross(unit);
            for (int row = 0; row < 3; row++)
            {
                jacobian[row, column] = turned[row];
                jacobian[row + 3, column + 3] = turned[row];
                jacobian[row + 3, column] = -carried[row];
            }
        }

        return jacobian;
    }
}
