namespace Fusion.Formats;

/// <summary>One object's part of the results.</summary>
/// <param name="States">At the times asked for.</param>
internal sealed record ObjectResult(Track Track, ImmutableArray<OrbitEstimate> States, long Duplicates);

/// <summary>Writes <c>states.csv</c>, <c>residuals.csv</c> and <c>orbits/</c>, an object at a time.</summary>
/// <param name="frame">Of <c>orbits/</c>. The table is always in GCRF.</param>
internal sealed class TrackTables(ResultFolder folder, OutputFrame frame) : IDisposable
{
    private readonly CsvWriter _states = folder.CreateTable(
        "states.csv",
        $"{CatalogTable.StateHeader},{string.Join(',', CatalogTable.CovarianceColumns)},ballistic_m2_kg,"
            + $"ballistic_sigma_m2_kg,status,srp_m2_kg,srp_sigma_m2_kg,{Handover.Columns}"
    );

    private readonly CsvWriter _residuals = folder.CreateTable(
        "residuals.csv",
        "time_utc,station,object,track,quantity,residual,sigma,used,reason"
    );

    /// <summary>Write an OPM for each object.</summary>
    public bool WritesOrbits { get; init; } = true;

    public static string Name(TrackStatus status) => status.ToString().ToLowerInvariant();

    public static string Explain(SetAsideReason reason) =>
        reason switch
        {
            SetAsideReason.Outlier => "outlier: it disagrees with the prediction and the rest of its pass",
            SetAsideReason.NoSigma => "the station states no sigma for this quantity",
            SetAsideReason.NoOrbit => "kept, but the object has no prior and its passes so far cannot fix an orbit",
            SetAsideReason.BadPass => "the whole pass fits no orbit of this object: a wrong tag or a faulty sensor",
            SetAsideReason.Decayed => "the object had decayed by then",
            _ => "",
        };

    public void Add(ObjectResult result)
    {
        string name = result.Track.Object;
        Prior about = Handover.Of(result.Track, frame.Earth);
        foreach (OrbitEstimate orbit in result.States)
        {
            _states
                .Text(name)
                .Time(orbit.State.Epoch)
                .Vector(orbit.State.Position)
                .Vector(orbit.State.Velocity)
                .Numbers(orbit.Covariance.AsSpan())
                .Numbers(orbit.Ballistic, orbit.BallisticSigma)
                .Text(Name(orbit.Status))
                .Numbers(orbit.Srp, orbit.SrpSigma)
                .HandoverCells(about.With(orbit))
                .EndRow();
        }

        foreach (Pass pass in result.Track.Passes)
        {
            foreach (Residual residual in pass.Residuals)
            {
                Observation observation = pass.Sightings[residual.Index].Observation;
                double unit = ObservationTable.Unit(residual.Quantity);
                _residuals
                    .Time(observation.Time)
                    .Text(observation.Station)
                    .Text(name)
                    .Text(observation.Track)
                    .Text(ObservationTable.Column(residual.Quantity))
                    .Number(residual.Value / unit)
                    .Recurring(residual.Sigma / unit, "G15")
                    .Flag(residual.Used)
                    .Text(Explain(residual.Reason))
                    .EndRow();
            }
        }

        if (WritesOrbits && result.States.MaxBy(orbit => orbit.State.Epoch) is { } newest)
        {
            using TextWriter opm = folder.CreateText($"orbits/{ResultFolder.FileName(name)}.opm");
            OpmWriter.Write(opm, about, newest, frame);
        }
    }

    public void AddEphemeris(ObjectResult result)
    {
        using TextWriter oem = folder.CreateText($"orbits/{ResultFolder.FileName(result.Track.Object)}.oem");
        Prior about = Handover.Of(result.Track, frame.Earth);
        OemWriter.Write(oem, about, [.. result.States.DistinctBy(orbit => orbit.State.Epoch)], frame);
    }

    public void Dispose()
    {
        _states.Dispose();
        _residuals.Dispose();
    }
}
