namespace Fusion.Simulation;

/// <summary>
/// A model atmosphere with weather that no index tells of: waves in the logarithm of density, with periods from half a
/// day to ten days.
/// </summary>
internal sealed class PerturbedAtmosphere : IAtmosphere
{
    private const int Waves = 4;
    private readonly IAtmosphere _model;
    private readonly double _amplitude;
    private readonly (double Frequency, double Phase, double Northward)[] _waves;

    /// <param name="spread">The rms of the logarithm.</param>
    public PerturbedAtmosphere(IAtmosphere model, double spread, RandomStream draws)
    {
        _model = model;
        _amplitude = spread * Math.Sqrt(2.0 / Waves);
        _waves =
        [
            .. Enumerable
                .Range(0, Waves)
                .Select(i =>
                    (
                        Math.Tau / (0.5 * Day * Math.Pow(20, (i + draws.Uniform()) / Waves)),
                        draws.Within(Math.PI),
                        draws.Within(1.5)
                    )
                ),
        ];
    }

    public Air At(Epoch epoch, Geodetic place)
    {
        Air air = _model.At(epoch, place);
        double sum = 0;
        double time = epoch.SecondsSinceJ2000;
        foreach (var (frequency, phase, northward) in _waves)
        {
            sum += Math.Sin(frequency * time + phase + northward * place.Latitude);
        }

        return air with
        {
            LogDensity = air.LogDensity + _amplitude * sum,
        };
    }
}
