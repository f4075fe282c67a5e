namespace Fusion.Web;

/// <summary>Running sums of one station's residuals in one quantity, in SI units and radians.</summary>
internal sealed class StationSums(string station, Quantity quantity)
{
    /// <summary>Fewer residuals than this say nothing of a station.</summary>
    public const int Enough = 20;

    /// <summary>The verdict that blames no one quantity.</summary>
    public const string BadPasses = "whole passes set aside";

    private double _sum,
        _squares,
        _sigmas,
        _scaled,
        _scaledSquares;
    private long _wild,
        _inBadPasses;

    public string Station { get; } = station;

    public Quantity Quantity { get; } = quantity;

    public long Used { get; private set; }

    public long SetAside { get; private set; }

    public double Bias => _sum / Used;

    public double Scatter => Deviation(_sum, _squares);

    /// <summary>The mean, since a station may have been sent again with another. NaN if it states none.</summary>
    public double Sigma => _sigmas / (Used + _wild);

    /// <summary>
    /// Of the residuals, each over the sigma that was stated for it; <see cref="ScatterSigmas"/> likewise.
    /// </summary>
    public double BiasSigmas => _scaled / Used;

    public double ScatterSigmas => Deviation(_scaled, _scaledSquares);

    /// <summary>
    /// What is wrong, if anything. Each limit is widened by four times what chance would give with so many residuals.
    /// </summary>
    public (Tone Tone, string Text) Health =>
        4 / Math.Sqrt(Used) is var chance && Used + _wild == 0 ? (Tone.Plain, "not used")
        : Used + _wild < Enough ? (Tone.Plain, "too few")
        : _wild > 0.1 * (Used + _wild) + 4 * Math.Sqrt(0.01 * (Used + _wild))
            ? (Tone.Bad, 2 * _inBadPasses > _wild ? BadPasses : "often set aside")
        : Math.Abs(BiasSigmas) > 0.25 + chance * Math.Max(1, ScatterSigmas) ? (Tone.Bad, "biased")
        : ScatterSigmas > 1.25 + chance / Math.Sqrt(2) ? (Tone.Bad, "noisier than stated")
        : ScatterSigmas < 0.5 - chance / Math.Sqrt(8) ? (Tone.Good, "quieter than stated")
        : (Tone.Good, "as stated");

    public void Add(in Residual residual, double? stated)
    {
        if (residual.Used && stated is { } sigma)
        {
            double value = residual.Value,
                scaled = value / sigma;
            (Used, _sum, _squares, _sigmas) = (Used + 1, _sum + value, _squares + value * value, _sigmas + sigma);
            (_scaled, _scaledSquares) = (_scaled + scaled, _scaledSquares + scaled * scaled);
            return;
        }

        // A residual of an object that has no orbit, or has come down, is no fault of the station.
        SetAside++;
        if (residual.Reason is SetAsideReason.Outlier or SetAsideReason.BadPass)
        {
            (_wild, _inBadPasses, _sigmas) = (
                _wild + 1,
                _inBadPasses + (residual.Reason == SetAsideReason.BadPass ? 1 : 0),
                _sigmas + (stated ?? 0)
            );
        }
    }

    private double Deviation(double sum, double squares) =>
        Used < 2 ? double.NaN : Math.Sqrt(Math.Max(0, squares - sum * sum / Used) / (Used - 1));
}

/// <summary>Every station's sums. Its size does not grow with the tracks that it is given.</summary>
internal sealed class StationTally
{
    private readonly SortedDictionary<string, StationSums?[]> _stations = new(StringComparer.Ordinal);

    /// <summary>By station, and then by quantity.</summary>
    public StationSums[] Rows => [.. _stations.Values.SelectMany(sums => sums).OfType<StationSums>()];

    public void Add(Track track)
    {
        (string Name, StationSums?[] Sums) last = ("", []);
        foreach (Pass pass in track.Passes)
        {
            foreach (Residual residual in pass.Residuals)
            {
                Sighting sighting = pass.Sightings[residual.Index];
                if (sighting.Receiver.Name is var name && name != last.Name)
                {
                    last = (
                        name,
                        _stations.TryGetValue(name, out StationSums?[]? known)
                            ? known
                            : _stations[name] = new StationSums?[(int)Quantity.AlongTrack + 1]
                    );
                }

                (last.Sums[(int)residual.Quantity] ??= new(name, residual.Quantity)).Add(
                    residual,
                    sighting.Sigma(residual.Quantity)
                );
            }
        }
    }
}
