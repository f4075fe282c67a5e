namespace Fusion.Web;

/// <summary>Running sums of one station's residuals in one quantity, in SI units and radians.</summary>
internal sealed class ResidualStatistics(string station, Quantity quantity)
{
    /// <summary>Fewer residuals than this say nothing of a station.</summary>
    public const int Enough = 20;

    /// <summary>The verdict that blames no one quantity.</summary>
    public const string BadPasses = "whole passes set aside";

    /// <summary>A sound station has far fewer outliers than this.</summary>
    private const double MostOutlierShare = 0.1;

    /// <summary>In stated sigmas. A smaller bias hardly moves an orbit.</summary>
    private const double LargestBias = 0.25;

    /// <summary>In stated sigmas. With more, the covariances are noticeably too small.</summary>
    private const double LargestScatter = 1.25;

    /// <summary>In stated sigmas. With less, the station undersells itself.</summary>
    private const double LeastScatter = 0.5;

    private double _sum;
    private double _squares;
    private double _sigmas;
    private double _scaled;
    private double _scaledSquares;
    private long _outliers;
    private long _inBadPasses;

    public string Station { get; } = station;

    public Quantity Quantity { get; } = quantity;

    public long Used { get; private set; }

    public long SetAside { get; private set; }

    public double Bias => _sum / Used;

    public double Scatter => Deviation(_sum, _squares);

    /// <summary>The mean, since a station may have been sent again with another. NaN if it states none.</summary>
    public double Sigma => _sigmas / (Used + _outliers);

    /// <summary>
    /// Of the residuals, each over the sigma that was stated for it; <see cref="ScatterSigmas"/> likewise.
    /// </summary>
    public double BiasSigmas => _scaled / Used;

    public double ScatterSigmas => Deviation(_scaled, _scaledSquares);

    /// <summary>
    /// What is wrong, if anything. Each limit is widened by four times what chance would give with so many residuals.
    /// </summary>
    public (Tone Tone, string Text) Health
    {
        get
        {
            long judged = Used + _outliers;
            if (judged < Enough)
            {
                return (Tone.Plain, judged == 0 ? "not used" : "too few");
            }

            if (_outliers > MostOutlierShare * judged + 4 * Math.Sqrt(0.01 * judged))
            {
                return (Tone.Bad, 2 * _inBadPasses > _outliers ? BadPasses : "often set aside");
            }

            double chance = 4 / Math.Sqrt(Used);
            return Math.Abs(BiasSigmas) > LargestBias + chance * Math.Max(1, ScatterSigmas) ? (Tone.Bad, "biased")
                : ScatterSigmas > LargestScatter + chance / Math.Sqrt(2) ? (Tone.Bad, "noisier than stated")
                : ScatterSigmas < LeastScatter - chance / Math.Sqrt(8) ? (Tone.Good, "quieter than stated")
                : (Tone.Good, "as stated");
        }
    }

    public void Add(in Residual residual, double? stated)
    {
        if (residual.Used && stated is { } sigma)
        {
            double value = residual.Value;
            double scaled = value / sigma;
            Used = Used + 1;
            _sum = _sum + value;
            _squares = _squares + value * value;
            _sigmas = _sigmas + sigma;
            _scaled = _scaled + scaled;
            _scaledSquares = _scaledSquares + scaled * scaled;
            return;
        }

        // A residual of an object that has no orbit, or has re-entered, is no fault of the station.
        SetAside++;
        if (residual.Reason is SetAsideReason.Outlier or SetAsideReason.BadPass)
        {
            _outliers = _outliers + 1;
            _inBadPasses = _inBadPasses + (residual.Reason == SetAsideReason.BadPass ? 1 : 0);
            _sigmas = _sigmas + (stated ?? 0);
        }
    }

    private double Deviation(double sum, double squares) =>
        Used < 2 ? double.NaN : Math.Sqrt(Math.Max(0, squares - sum * sum / Used) / (Used - 1));
}

/// <summary>Every station's sums. Its size does not grow with the tracks that it is given.</summary>
internal sealed class StationResiduals
{
    private readonly SortedDictionary<string, ResidualStatistics?[]> _stations = new(StringComparer.Ordinal);

    /// <summary>By station, and then by quantity.</summary>
    public ResidualStatistics[] Rows => [.. _stations.Values.SelectMany(sums => sums).OfType<ResidualStatistics>()];

    public void Add(Track track)
    {
        foreach (Pass pass in track.Passes)
        {
            foreach (Residual residual in pass.Residuals)
            {
                Sighting sighting = pass.Sightings[residual.Index];
                StatisticsOf(sighting.Receiver.Name, residual.Quantity)
                    .Add(residual, sighting.Sigma(residual.Quantity));
            }
        }
    }

    private ResidualStatistics StatisticsOf(string station, Quantity quantity)
    {
        if (!_stations.TryGetValue(station, out ResidualStatistics?[]? byQuantity))
        {
            byQuantity = new ResidualStatistics?[(int)Quantity.AlongTrack + 1];
            _stations[station] = byQuantity;
        }

        return byQuantity[(int)quantity] ??= new(station, quantity);
    }
}
