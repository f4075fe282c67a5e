using Fusion.Clouds;

namespace Fusion.Web;

public static class CloudPlots
{
    /// <summary>Each member's apogee and perigee against its period. A breakup draws a cross whose middle is the parent's orbit.</summary>
    public static Plot Gabbard(string cloud, string epoch, IReadOnlyList<GabbardPoint> points) => new($"Gabbard diagram of {cloud}", new("period", "min"), new("height", "km"),
        [new Points("apogee", [.. points.Select(p => (p.Period / 60, p.Apogee / 1000))]), new Points("perigee", [.. points.Select(p => (p.Period / 60, p.Perigee / 1000))])])
    {
        Subtitle = $"{points.Count} fragments with orbits, at {epoch}",
    };
}
