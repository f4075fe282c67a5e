using Fusion.Population;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <param name="Coefficients">Kept, since finding them takes a run of the filter.</param>
internal sealed record PopulationState(Census Census, ImmutableArray<double> Coefficients);

/// <summary>
/// The population actor's step. The census follows the trackers' reports, and a new forecast is made only at a mark
/// where an object has come, gone or changed its shell. Its year is that of the orbits, not of the marks, so the result
/// does not depend on how the log was cut into cycles.
/// </summary>
internal sealed class PopulationStage : IStage<PopulationState>
{
    public const string Topic = "population";

    public string Name => Topic;

    public PopulationState Initial { get; } = new(new(), []);

    public (PopulationState State, V1.StageOutput Output) Advance(PopulationState state, V1.StageInput input)
    {
        var output = new V1.StageOutput { Untagged = input.Untagged };
        int year = input
            .Reports.Where(report => report.Belief is not null)
            .Select(report => Year(report.Belief))
            .DefaultIfEmpty()
            .Max();
        Census census = state.Census.Take(year, Changes(input));
        if (ReferenceEquals(census, state.Census))
        {
            return (state, output);
        }

        state = new(
            census,
            census.NewYears.Length == state.Census.NewYears.Length ? state.Coefficients : census.Coefficients()
        );
        output.Publications.Add(Publications.Of(Topic, Topic, Forecast(state, banded: false)));
        return (state, output);
    }

    public object Answer(PopulationState state, V1.StageQuery query) => Forecast(state, banded: true);

    public ByteString Save(PopulationState state) =>
        new V1.Census
        {
            Year = state.Census.Year,
            Entries = { state.Census.Entries.Select(entry => entry.Value.ToWire(entry.Key)) },
            NewYears = { state.Census.NewYears.Select(PopulationWire.ToWire) },
            CoefficientsPerYear = { state.Coefficients },
        }.ToByteString();

    public PopulationState Load(ByteString saved)
    {
        V1.Census w = V1.Census.Parser.ParseFrom(saved);
        Census census = new Census().Take(
            w.Year,
            w.Entries.Select(entry =>
                (entry.Name, (CensusEntry?)new CensusEntry(entry.Shell, Counts.Parse(entry.Class), entry.Objects))
            )
        );
        return new(
            census with
            {
                NewYears = [.. w.NewYears.Select(year => year.ToTally(Shells.Standard))],
            },
            [.. w.CoefficientsPerYear]
        );
    }

    /// <summary>
    /// All that the census counts. A cloud is an entry of debris in each shell that it reaches, for those of its
    /// fragments that have no tracker.
    /// </summary>
    private static IEnumerable<(string Name, CensusEntry? Entry)> Changes(V1.StageInput input) =>
        input
            .Reports.Select(report => (report.Object, Entry(report)))
            .Concat(
                input.CloudCensus.SelectMany(cloud =>
                    cloud.Fragments.Select(
                        (count, shell) =>
                            (
                                $"{cloud.Cloud}\n{shell}",
                                count < 0.01 ? default(CensusEntry?) : new CensusEntry(shell, Species.Debris, count)
                            )
                    )
                )
            );

    /// <summary>A lost object is still up there, so it stays where it was last seen.</summary>
    private static CensusEntry? Entry(V1.TrackReport report)
    {
        if (report.Belief is not { } belief || report.Status == V1.Status.Decayed)
        {
            return null;
        }

        State<Gcrf> state = new Chart(belief.Retrograde).ToState(
            [.. belief.Hypotheses[0].State.Mean],
            belief.Epoch.ToEpoch()
        );
        return Shells.Standard.Of(Resident.At(Species.Debris, state).SemiMajorAxis) is { } shell
            ? new(shell, Classifier.Classify(report.Class, report.Name, report.Designator, Year(belief)))
            : null;
    }

    private static int Year(V1.Belief belief) => belief.Epoch.ToEpoch().In(TimeScale.Utc).Date.Year;

    private static V1.PopulationForecast Forecast(PopulationState state, bool banded)
    {
        ImmutableArray<Tally> tallies = state.Census.Forecast(state.Coefficients);
        return new()
        {
            FloorM = Shells.Standard.Floor,
            ThicknessM = Shells.Standard.Thickness,
            Years = { tallies.Select(PopulationWire.ToWire) },
            Band = { banded ? state.Census.Band(tallies, state.Coefficients).Select(PopulationWire.ToWire) : [] },
            Caveats = { state.Census.Caveats() },
            IsPartial = state.Census.IsPartial,
            IsShort = state.Census.IsShort,
        };
    }
}
