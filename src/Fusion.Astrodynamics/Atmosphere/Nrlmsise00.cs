namespace Fusion.Astrodynamics;

/// <summary>
/// The NRLMSISE-00 atmosphere at one time (Picone, Hedin, Drob and Aikin, 2002): total mass density with anomalous
/// oxygen, every variation on.
/// Below 72.5 km a plain exponential stands in for the published layers, which no orbit needs.
/// </summary>
public sealed class Nrlmsise00
{
    private readonly double _universalAngle;

    public Nrlmsise00(Epoch epoch, SolarIndices indices)
        : this(epoch.In(TimeScale.Utc).Date.DayOfYear, epoch.In(TimeScale.Utc).SecondOfDay, indices) { }

    internal Nrlmsise00(int dayOfYear, double secondOfDay, SolarIndices indices)
    {
        _universalAngle = Math.Tau * secondOfDay / Constants.Day;
        ExcessFlux = indices.MeanFlux - 150;
        Exosphere = Set("exosphere");
        Base = Set("t120");
        Slope = Set("slope120");
        LowerSlope = Set("slope72");
        AnomalousOxygen = Set("anomalous-O");
        Nodes = [Set("t110"), Set("t100"), Set("t90"), Set("t72")];
        Gases = [.. MsisGas.All.Select(gas => Set(gas.Name))];
        LogLevels = [.. MsisGas.All.Zip(Gases, (gas, set) => Math.Log(gas.Level * set.Level))];
        LogAnomalousLevel = Math.Log(1e6 * AnomalousOxygen.Level);

        MsisExpansion Set(string name) => new(name, dayOfYear, secondOfDay, indices);
    }

    internal double ExcessFlux { get; }

    internal MsisExpansion Exosphere { get; }

    internal MsisExpansion Base { get; }

    internal MsisExpansion Slope { get; }

    internal MsisExpansion LowerSlope { get; }

    internal MsisExpansion AnomalousOxygen { get; }

    internal MsisExpansion[] Nodes { get; }

    internal MsisExpansion[] Gases { get; }

    /// <summary>The log of each gas's mean number density at 120 km, per cm³.</summary>
    internal double[] LogLevels { get; }

    internal double LogAnomalousLevel { get; }

    /// <summary>The density in kg/m³.</summary>
    public double Density(Geodetic place) =>
        Column(place.Latitude, place.Longitude + _universalAngle).Density(place.Altitude);

    /// <param name="localTime">Mean solar time as an angle, zero at midnight.</param>
    internal MsisColumn Column(double latitude, double localTime) =>
        new(this, latitude, localTime - _universalAngle, localTime);
}
