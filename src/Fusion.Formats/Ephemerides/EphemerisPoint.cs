namespace Fusion.Formats;

/// <summary>One position of an ephemeris, in its file's frame and in SI units.</summary>
/// <param name="Text">Its line.</param>
internal sealed record EphemerisPoint(Epoch Time, Vector3d Position, Origin Origin, string Text)
{
    /// <summary>Null where the file gives none.</summary>
    public Vector3d? Velocity { get; set; }
}
