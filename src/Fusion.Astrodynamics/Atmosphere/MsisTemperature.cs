namespace Fusion.Astrodynamics;

/// <summary>
/// NRLMSISE-00's temperature above one place: Bates's profile, and under 123.435 km a cubic spline in 1/T. Heights are
/// in km.
/// </summary>
internal sealed class MsisTemperature
{
    private const double Join = 123.435;
    private const double GasConstant = 8.314;
    private static readonly double[] NodeHeights = [72.5, 90, 100, 110, Join];
    private static readonly double[] NodeScales = [213, 187, 195, 240];

    private readonly Nrlmsise00 _model;
    private readonly (double Latitude, double Longitude, double LocalTime) _place;
    private readonly double _surfaceGravity;
    private readonly double _radius;
    private readonly double _base;
    private readonly double _slope;
    private readonly double _exosphere;
    private Spline? _spline;

    public MsisTemperature(Nrlmsise00 model, in MsisPlace at, double longitude, double localTime)
    {
        _model = model;
        _place = (at.Latitude, longitude, localTime);
        double cos2 = 1 - 2 * at.P10 * at.P10;
        _surfaceGravity = 9.80616 * (1 - 0.0026373 * cos2);
        _radius = 0.002 * _surfaceGravity / (3.085462e-6 + 2.27e-9 * cos2);
        _exosphere = 1041.3 * model.Exosphere.Level * (1 + model.Exosphere.Upper(at));
        _base = 386 * model.Base.Level * (1 + model.Base.Upper(at));
        _slope = 16.6728 * model.Slope.Level * (1 + model.Slope.Upper(at));
    }

    /// <summary>The geopotential height above 120 km.</summary>
    public double Geopotential(double z) => (z - 120) * (_radius + 120) / (_radius + z);

    /// <summary>The scale height of a gas of unit mass at one kelvin.</summary>
    public double UnitScaleHeight(double z) => GasConstant / _surfaceGravity * (1 + z / _radius) * (1 + z / _radius);

    /// <summary>ln(T₁₂₀/T) at a height, and the number of scale heights from 120 km for a gas of unit mass.</summary>
    /// <param name="asked">
    /// The height whose density is wanted: at or under the join the model drops the exosphere's variations.
    /// </param>
    public (double LogRatio, double Depth) At(double z, double asked)
    {
        double exosphere = asked > Join ? _exosphere : 1041.3 * _model.Exosphere.Level;
        double rate = _slope / (exosphere - _base);
        double xi = Geopotential(Math.Max(z, Join));
        double temperature = exosphere - (exosphere - _base) * Math.Exp(-rate * xi);
        double logRatio = Math.Log(_base / temperature);
        double integral = (xi - logRatio / rate) / exosphere;
        if (z < Join)
        {
            Spline spline =
                _spline is { } known && known.Exosphere == exosphere
                    ? known
                    : _spline = Fit(exosphere, temperature, rate);
            var (inverse, toJoin) = spline.At(Geopotential(z));
            logRatio = Math.Log(_base * inverse);
            integral = integral - toJoin;
        }

        return (logRatio, integral / UnitScaleHeight(120));
    }

    private Spline Fit(double exosphere, double atJoin, double rate)
    {
        var at = new MsisPlace(_place.Latitude, _place.Longitude, _place.LocalTime);
        double activity = _model.Base.Activity(at);
        double[] x = new double[5];
        double[] y = new double[5];
        double[] slopes = new double[5];
        for (int i = 0; i < 5; i++)
        {
            // The published model turns negative in great storms; the floor of 0.3 is ours.
            x[i] = Geopotential(NodeHeights[i]);
            y[i] =
                i == 4
                    ? 1 / atJoin
                    : Math.Max(0.3, 1 - _model.Nodes[3 - i].Lower(at, activity))
                        / (NodeScales[i] * _model.Nodes[3 - i].Level);
        }

        double stretch = (_radius + 72.5) / (_radius + 120) / (213 * _model.Nodes[3].Level);
        slopes[0] = 2 * _model.LowerSlope.Level * (1 + _model.LowerSlope.Lower(at, activity)) * stretch * stretch;
        slopes[4] = -rate * (exosphere - atJoin) / (atJoin * atJoin);

        // The inner slopes that make the second derivative continuous, by elimination down the three diagonals.
        Span<double> carried = stackalloc double[4];
        carried.Clear();
        for (int i = 1; i < 4; i++)
        {
            double left = 1 / (x[i] - x[i - 1]);
            double right = 1 / (x[i + 1] - x[i]);
            double pivot = 2 * (left + right) - left * carried[i - 1];
            carried[i] = right / pivot;
            slopes[i] =
                (3 * ((y[i] - y[i - 1]) * left * left + (y[i + 1] - y[i]) * right * right) - left * slopes[i - 1])
                / pivot;
        }

        for (int i = 3; i > 0; i--)
        {
            slopes[i] -= carried[i] * slopes[i + 1];
        }

        return new(exosphere, x, y, slopes);
    }

    private sealed record Spline(double Exosphere, double[] X, double[] Y, double[] Slopes)
    {
        /// <summary>The value at <paramref name="x"/>, and the integral from there to the last node.</summary>
        public (double Value, double Integral) At(double x)
        {
            double integral = 0;
            for (int i = 3; ; i--)
            {
                double width = X[i + 1] - X[i];
                double chord = (Y[i + 1] - Y[i]) / width;
                double c2 = (3 * chord - 2 * Slopes[i] - Slopes[i + 1]) / width;
                double c3 = (Slopes[i] + Slopes[i + 1] - 2 * chord) / (width * width);
                double u = x - X[i];
                integral += width * (Y[i] + width * (Slopes[i] / 2 + width * (c2 / 3 + width * c3 / 4)));
                if (u >= 0 || i == 0)
                {
                    return (
                        Y[i] + u * (Slopes[i] + u * (c2 + u * c3)),
                        integral - u * (Y[i] + u * (Slopes[i] / 2 + u * (c2 / 3 + u * c3 / 4)))
                    );
                }
            }
        }
    }
}
