using Fusion.Estimation;

namespace Fusion.Pipeline;

/// <summary>Between the settings that a recording holds and the model that they make.</summary>
internal static class ModelWire
{
    public static double CycleLength(this V1.Model model) => model.HasCycleS ? model.CycleS : 3600;

    public static TrackingModel ToTrackingModel(this V1.Model model)
    {
        var earth = new Earth(
            new(
                model.EarthOrientation.Select(day => new EarthOrientationDay(
                    day.Mjd,
                    day.PoleXRad,
                    day.PoleYRad,
                    day.Ut1MinusUtcS
                ))
            )
        );
        double flux = model.HasF107Sfu ? model.F107Sfu : SolarIndices.Moderate.Flux;
        var weather = new SpaceWeather(
            model.SpaceWeather.Select(day => new SpaceWeatherDay(
                day.Mjd,
                day.F107Sfu,
                day.F107MeanSfu,
                day.Ap,
                [.. day.ThreeHourlyAp]
            )),
            new(flux, flux, model.HasAp ? model.Ap : SolarIndices.Moderate.Ap)
        );
        GravityField gravity = model.GravityField is { } field
            ? new(
                field.Name,
                field.MuM3S2,
                field.RadiusM,
                field.Harmonics.Select(term => new Harmonic(term.Degree, term.Order, term.C, term.S))
            )
            : GravityField.Egm96;
        int degree = model.HasGravityDegree ? model.GravityDegree : gravity.Degree;
        var forces = new ForceModel(earth, gravity, new DensityTable(weather))
        {
            Degree = degree,
            Order = model.HasGravityOrder ? model.GravityOrder : degree,
        };
        return new(forces, model.Filter == V1.Model.Types.Filter.Ekf ? Filter.Extended : Filter.Unscented)
        {
            FixedGravity = model.HasGravityDegree,
            ReportsDrag = !model.DensityOff,
            Calibrates = !model.CalibrationOff,
        };
    }

    public static V1.Model.Types.EarthOrientationDay ToWire(this EarthOrientationDay day) =>
        new()
        {
            Mjd = day.ModifiedJulianDay,
            PoleXRad = day.PoleX,
            PoleYRad = day.PoleY,
            Ut1MinusUtcS = day.Ut1MinusUtc,
        };

    public static V1.Model.Types.SpaceWeatherDay ToWire(this SpaceWeatherDay day) =>
        new()
        {
            Mjd = day.ModifiedJulianDay,
            F107Sfu = day.Flux,
            F107MeanSfu = day.MeanFlux,
            Ap = day.Ap,
            ThreeHourlyAp = { day.ThreeHourlyAp },
        };

    public static V1.Model.Types.GravityField ToWire(this GravityField field) =>
        new()
        {
            Name = field.Name,
            MuM3S2 = field.Mu,
            RadiusM = field.Radius,
            Harmonics =
            {
                field.Harmonics.Select(term => new V1.Model.Types.GravityField.Types.Harmonic
                {
                    Degree = term.Degree,
                    Order = term.Order,
                    C = term.C,
                    S = term.S,
                }),
            },
        };
}
