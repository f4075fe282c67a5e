namespace Fusion.Tracking;

/// <summary>
/// When the stations were last looked into. It keeps a suspicion that comes to nothing from costing much.
/// </summary>
/// <param name="Observations">The catalogue's, at that time.</param>
/// <param name="Wait">The seconds until the same suspects are looked into again.</param>
/// <param name="DoubtedSince">When a doubt first came up, if one has at every look since.</param>
internal sealed record LastLook(
    Epoch Time,
    long Observations,
    double Wait,
    ImmutableArray<string> Suspects,
    Epoch? DoubtedSince
);

/// <summary>All that the calibration of a network remembers.</summary>
/// <param name="Stations">In order of name.</param>
/// <param name="Announced">The findings that stand, each as it was first announced.</param>
internal sealed record CalibrationState(
    ImmutableArray<StationRecord> Stations,
    ImmutableArray<StationFinding> Announced,
    LastLook? LastLook
)
{
    public static CalibrationState Empty { get; } = new([], [], null);

    /// <summary>Those that stand, each with the time at which it was found and the figures of today.</summary>
    public IEnumerable<StationFinding> Findings =>
        from record in Stations
        from finding in StationFindings.Of(record, default)
        join announced in Announced on finding.Key equals announced.Key
        select finding with
        {
            Event = finding.Event with { Time = announced.Event.Time },
        };

    /// <summary>The definitions that differ from those declared.</summary>
    public IEnumerable<Station> Calibrated =>
        Stations.Select(record => record.Calibration.ToStation()).Where(station => station.Declared is not null);
}

/// <summary>The mark at which the stations are judged.</summary>
/// <param name="IsLast">The input has ended for now, so nothing is put off.</param>
/// <param name="Turn">From 0. Another follows each time that the trackers have been told of a change.</param>
internal readonly record struct CalibrationMark(Epoch Time, bool IsLast, int Turn);

/// <summary>What came of one turn.</summary>
/// <param name="Redefined">The stations whose passes must be filtered again, as they are now to be taken.</param>
internal sealed record CalibrationTurn(
    CalibrationState State,
    ImmutableArray<Station> Redefined,
    ImmutableArray<StationFinding> Found,
    ImmutableArray<StationFinding> Withdrawn
);

/// <summary>
/// The pure step of calibration. The catalogue's sums give every station's estimates at little cost. Only when they
/// show something is a sample of tracks fetched and looked into, and only that can change a station.
/// </summary>
/// <param name="sampleOf">Gives the tracks that <see cref="BiasSample"/> chooses for some suspects.</param>
internal sealed class Calibrator(TrackingModel model, Func<IReadOnlyList<Suspect>, IReadOnlyList<Track>> sampleOf)
{
    /// <summary>At the end of the input, a change may be followed by so many looks in all.</summary>
    private const int MostLooksAtEnd = 3;

    /// <summary>One fault makes many stations suspects. So many of the clearest are looked into at a time.</summary>
    private const int MostSuspects = 4;

    /// <summary>
    /// The wait doubles from the first of these to the second, in seconds, while nothing comes of it.
    /// </summary>
    private const double ShortestWait = 2 * 3600,
        LongestWait = Constants.Day;

    /// <summary>It is cut short once the observations have grown by this factor, as when old files are sent.</summary>
    private const double Growth = 2;

    /// <summary>
    /// More passes usually settle a doubt. It is said, and acted on, once it has lasted so many seconds.
    /// </summary>
    private const double Patience = Constants.Day;

    /// <param name="declared">Every station, as the user has it now.</param>
    /// <param name="surveys">One for each share of the catalogue, in a fixed order.</param>
    public CalibrationTurn Step(
        CalibrationState state,
        IEnumerable<Station> declared,
        IReadOnlyList<BiasSurvey> surveys,
        CalibrationMark mark
    )
    {
        state = state with { Stations = Surveyed(state.Stations, declared, surveys) };
        long observations = surveys.Sum(survey => survey.Observations);
        Suspect[] suspects =
        [
            .. state
                .Stations.Select(record => record.Suspicion())
                .OfType<(Suspect Suspect, double Strength)>()
                .OrderByDescending(found => found.Strength)
                .Select(found => found.Suspect),
        ];
        if (suspects.Length > 0 && IsDue(state.LastLook, suspects, observations, mark))
        {
            (state, ImmutableArray<Station> redefined) = LookInto(state, suspects, observations, mark);
            if (!redefined.IsEmpty)
            {
                // The findings are announced in the next turn, with the figures of the tracks as they then are.
                return new(state, redefined, [], []);
            }
        }

        return Announce(state, mark.Time);
    }

    private static ImmutableArray<StationRecord> Surveyed(
        ImmutableArray<StationRecord> known,
        IEnumerable<Station> declared,
        IReadOnlyList<BiasSurvey> surveys
    )
    {
        Dictionary<Station, StationRecord> byDefinition = known.ToDictionary(record => record.Calibration.Declared);
        ILookup<string, StationHour> hours = StationHour
            .Merge(surveys.SelectMany(survey => survey.Hours))
            .ToLookup(hour => hour.Setup.Station);
        Dictionary<string, StationRecord> records = declared
            .Where(station => station.Name != OrbitFix.Source.Name)
            .Select(station => byDefinition.GetValueOrDefault(station) ?? new(new StationCalibration(station)))
            .ToDictionary(record => record.Name, record => record.With(hours[record.Name]));
        var stations = new StationSet(records.Values.Select(record => record.Calibration));
        ILookup<string, BiasEstimate> estimates = BiasEstimates.Of(
            [.. surveys.Select(survey => survey.Sums)],
            stations,
            name => records[name].Hours.SelectMany(hour => hour.Tallies)
        );
        return
        [
            .. stations.All.Select(station =>
                records[station.Name] with
                {
                    Estimates = [.. estimates[station.Name]],
                    Objects = surveys.Sum(survey => survey.Objects.GetValueOrDefault(station.Name)),
                }
            ),
        ];
    }

    private static bool IsDue(LastLook? last, Suspect[] suspects, long observations, CalibrationMark mark) =>
        mark.Turn > 0
            ? mark.IsLast && mark.Turn < MostLooksAtEnd
            : last is null
                || (mark.IsLast && (observations != last.Observations || last.Wait > 0))
                || (observations != last.Observations && mark.Time - last.Time >= Math.Max(ShortestWait, last.Wait))
                || observations >= Growth * last.Observations
                || !last.Suspects.Contains(suspects[0].Station);

    private static CalibrationTurn Announce(CalibrationState state, Epoch now)
    {
        StationFinding[] standing = [.. state.Stations.SelectMany(record => StationFindings.Of(record, now))];
        ImmutableArray<StationFinding> found = [.. standing.ExceptBy(state.Announced.Select(f => f.Key), f => f.Key)];
        ImmutableArray<StationFinding> gone = [.. state.Announced.ExceptBy(standing.Select(f => f.Key), f => f.Key)];

        // A step that has given way to newer ones was not wrong.
        IEnumerable<string> full = state
            .Stations.Where(record => record.Calibration.Steps.Length == BiasInvestigation.MostSteps)
            .Select(record => record.Name);
        return new(
            state with
            {
                Announced = [.. state.Announced.Except(gone), .. found],
            },
            [],
            found,
            gone.RemoveAll(finding => full.Contains(finding.Station))
        );
    }

    private (CalibrationState State, ImmutableArray<Station> Redefined) LookInto(
        CalibrationState state,
        Suspect[] suspects,
        long observations,
        CalibrationMark mark
    )
    {
        // Those that were passed over last time go first, so that a standing suspicion hides no other.
        LastLook? last = state.LastLook;
        Suspect[] chosen =
        [
            .. suspects.Take(1),
            .. suspects.Skip(1).OrderBy(s => last?.Suspects.Contains(s.Station)).Take(MostSuspects - 1),
        ];
        var before = new StationSet(state.Stations.Select(record => record.Calibration));
        string[] names = [.. chosen.Select(suspect => suspect.Station)];
        StationSet after = new BiasInvestigation(model, sampleOf(chosen)).Run(before, names);

        Epoch? doubtedSince = after.All.Any(station => !station.Doubts.IsEmpty)
            ? last?.DoubtedSince ?? mark.Time
            : null;
        if (!mark.IsLast && mark.Time - doubtedSince < Patience)
        {
            after = after.Map(station =>
                station with
                {
                    Doubts = station.Doubts.RemoveAll(doubt => IsNew(station, doubt)),
                }
            );
        }

        ImmutableArray<Station> redefined =
        [
            .. after
                .All.Select(station => station.ToStation())
                .Where(station => station != before[station.Name].ToStation()),
        ];
        double wait =
            mark.IsLast ? 0
            : redefined.IsEmpty ? Math.Clamp(2 * (last?.Wait ?? 0), ShortestWait, LongestWait)
            : ShortestWait;

        // Every station's innovations change when one station's passes are filtered again.
        IEnumerable<StationRecord> records = state.Stations.Select(record =>
            record with
            {
                Calibration = after[record.Name],
                Hours = redefined.IsEmpty ? record.Hours : [],
            }
        );
        var look = new LastLook(mark.Time, observations, wait, [.. names], doubtedSince);
        return (state with { Stations = [.. records], LastLook = look }, redefined);

        bool IsNew(StationCalibration station, BiasDoubt doubt) =>
            doubt.Reason != DoubtReason.Declared && before[station.Name].Doubts.All(old => old.Kind != doubt.Kind);
    }
}
