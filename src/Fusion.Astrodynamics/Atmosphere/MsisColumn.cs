namespace Fusion.Astrodynamics;

/// <summary>
/// NRLMSISE-00 above one place: each gas's level at 120 km, carried to any height by hydrostatic balance.
/// </summary>
internal sealed class MsisColumn
{
    /// <summary>The mean molecular mass of fully mixed air, in atomic mass units.</summary>
    private const double AirMass = 28.95;

    /// <summary>
    /// In km. Below it a plain exponential, with the scale height that follows, stands in for the model.
    /// </summary>
    private const double Floor = 72.5;
    private const double FloorScaleHeight = 7.2;

    /// <summary>One atomic mass unit per cm³, in kg/m³.</summary>
    private const double MassUnit = 1.66e-21;

    private readonly MsisTemperature _temperature;
    private readonly double[] _logLevels = new double[MsisGas.Count];
    private readonly double _logAnomalousLevel;
    private readonly double _fluxGain;
    private readonly double _nitrogenTurbopause;

    public MsisColumn(Nrlmsise00 model, double latitude, double longitude, double localTime)
    {
        var at = new MsisPlace(latitude, longitude, localTime);
        _temperature = new(model, at, longitude, localTime);
        for (int i = 0; i < MsisGas.Count; i++)
        {
            _logLevels[i] = model.LogLevels[i] + model.Gases[i].Upper(at);
        }

        _logAnomalousLevel = model.LogAnomalousLevel + model.AnomalousOxygen.Upper(at);
        _fluxGain = 1 + 0.0310302 * model.ExcessFlux;
        _nitrogenTurbopause =
            MsisGas.All[MsisGas.Nitrogen].Turbopause * (1 + 0.118339 * at.P10 * model.Exosphere.Season);
    }

    /// <summary>The density in kg/m³ at a height in metres.</summary>
    public double Density(double altitude)
    {
        double z = altitude / 1000;
        return z >= Floor
            ? MassUnit * TotalMass(z)
            : MassUnit * TotalMass(Floor) * Math.Exp((Floor - Math.Max(z, 0)) / FloorScaleHeight);
    }

    private double TotalMass(double z)
    {
        var (logRatio, depth) = _temperature.At(z, z);
        double mixedNitrogen = z <= 450 ? LogMixedLevel(MsisGas.Nitrogen, z) : 0;
        double sum = 0;
        for (int i = 0; i < MsisGas.Count; i++)
        {
            MsisGas gas = MsisGas.All[i];
            double log = _logLevels[i] + (1 + gas.ThermalDiffusion) * logRatio - gas.Mass * depth;
            if (z <= gas.Ceiling)
            {
                // (Dᵖ + Xᵖ)^(1/p) of the diffusive and the mixed profile, in logarithms because the powers overflow.
                double mixedLevel = i == MsisGas.Nitrogen ? mixedNitrogen : LogMixedLevel(i, z);
                double power = 28 / (AirMass - gas.Mass);
                double lead = power * (mixedLevel + logRatio - AirMass * depth - log);
                log += (Math.Max(lead, 0) + Math.Log(1 + Math.Exp(-Math.Abs(lead)))) / power;
                if (i != MsisGas.Nitrogen)
                {
                    double strength =
                        i == MsisGas.Oxygen
                            ? gas.Mixing.Strength * _fluxGain
                            : Math.Log(gas.Mixing.Strength) + mixedNitrogen - mixedLevel;
                    log += gas.Mixing.Shape(z) * strength;
                }
            }

            if (z <= gas.Ceiling || i == MsisGas.MolecularOxygen)
            {
                log += gas.Chemistry.Shape(z) * gas.Chemistry.Strength * (i == MsisGas.MolecularOxygen ? _fluxGain : 1);
            }

            sum += gas.Mass * Math.Exp(log);
        }

        // Anomalous oxygen is isothermal at 4000 K, and dies away below 550 km.
        const double hot = 4000.0 / 16;
        double diffusion = _temperature.Geopotential(z) / (hot * _temperature.UnitScaleHeight(120));
        double fading = 76 / (hot * _temperature.UnitScaleHeight(550)) * (1 - Math.Exp((550 - z) / 76));
        return sum + 16 * Math.Exp(_logAnomalousLevel - diffusion + fading);
    }

    /// <summary>The level of the mixed profile that meets the diffusive one at the gas's turbopause.</summary>
    private double LogMixedLevel(int index, double asked)
    {
        MsisGas gas = MsisGas.All[index];
        var (logRatio, depth) = _temperature.At(
            index == MsisGas.Nitrogen ? _nitrogenTurbopause : gas.Turbopause,
            asked
        );
        return _logLevels[index] + gas.ThermalDiffusion * logRatio + (AirMass - gas.Mass) * depth;
    }
}
