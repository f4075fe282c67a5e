using Fusion.Population;
using Google.Protobuf;

namespace Fusion.Pipeline;

/// <param name="Fit">Kept, since finding it takes a run of the filter.</param>
internal sealed record PopulationState(Census Census, CensusFit Fit);

/// <summary>
/// The population actor's step. The shards say how many objects came to and left each shell and class, and a new
/// forecast is made only when a count changes. Its year is that of the orbits, not of the marks, so the result does not
/// depend on how the log was cut into cycles.
/// </summary>
internal sealed class PopulationStep : IStep<PopulationState>
{
    public const string Topic = "population";

    public string Name => Topic;

    public PopulationState Initial { get; } = new(new(), CensusFit.Nominal);

    public static (PopulationState State, V1.StageOutput Output) Advance(
        PopulationState state,
        V1.StageInput input,
        IReadOnlyList<V1.CensusChange> shards
    )
    {
        var objects = shards
            .SelectMany(shard => shard.Objects)
            .AggregateBy(bin => bin.Key, 0, (sum, bin) => sum + bin.Value)
            .Where(bin => bin.Value != 0)
            .Select(bin => CensusBins.Add(state.Census, bin.Key, bin.Value));
        var fragments = input.CloudCensus.SelectMany(cloud => CensusBins.OfCloud(cloud.Cloud, cloud.Fragments));
        Census census = state.Census.Take(
            shards.Select(shard => shard.Year).DefaultIfEmpty().Max(),
            objects.Concat(fragments)
        );
        census = input.CensusHistory is { } history ? census with { History = history.ToTallies() } : census;
        if (ReferenceEquals(census, state.Census))
        {
            return (state, new());
        }

        bool newCounts = census.NewYears.Length > state.Census.NewYears.Length || input.CensusHistory is not null;
        var next = new PopulationState(census, newCounts ? census.Fit() : state.Fit);
        return (
            next,
            new()
            {
                Publications = { Publications.Of(Topic, Topic, Forecast(next, banded: false), input.Mark.Sequence) },
            }
        );
    }

    public async Task<(PopulationState State, V1.StageOutput Output)> AdvanceAsync(
        PopulationState state,
        V1.StageInput input,
        NodeContext node,
        CancellationToken cancel
    )
    {
        var query = new V1.ChangeQuery { Cycle = input.Mark.Sequence, Part = V1.ChangeQuery.Types.Part.Census };
        var changes = await node.Catalogue.AskAllAsync<V1.CensusChange>(query, cancel);

        // The filter takes seconds over a history.
        return input.CensusHistory is null
            ? Advance(state, input, changes)
            : await Workers.Alone(() => Advance(state, input, changes), cancel);
    }

    public IMessage Answer(PopulationState state, object query) => Forecast(state, banded: true);

    public ByteString Save(PopulationState state) =>
        new V1.Census
        {
            Year = state.Census.Year,
            Entries = { state.Census.Entries.Select(entry => entry.Value.ToWire(entry.Key)) },
            NewYears = { state.Census.NewYears.Select(PopulationWire.ToWire) },
            CoefficientsPerYear = { state.Fit.Coefficients },
            History = state.Census.History.IsEmpty ? null : state.Census.History.ToHistory(),
            Rates = state.Fit.Rates?.ToWire(),
        }.ToByteString();

    public PopulationState Load(ByteString saved)
    {
        V1.Census w = V1.Census.Parser.ParseFrom(saved);
        var entries = w.Entries.Select(entry =>
            (entry.Name, (CensusEntry?)new CensusEntry(entry.Shell, Counts.Parse(entry.Class), entry.Objects))
        );
        Census census = new Census().Take(w.Year, entries) with
        {
            NewYears = [.. w.NewYears.Select(year => year.ToTally(Shells.Standard))],
            History = w.History?.ToTallies() ?? [],
        };
        return new(census, new([.. w.CoefficientsPerYear], w.Rates?.ToRates()));
    }

    private static V1.PopulationForecast Forecast(PopulationState state, bool banded)
    {
        ImmutableArray<Tally> tallies = state.Census.Forecast(state.Fit);
        return new()
        {
            FloorM = Shells.Standard.Floor,
            ThicknessM = Shells.Standard.Thickness,
            Years = { tallies.Select(PopulationWire.ToWire) },
            Band = { banded ? state.Census.Band(tallies, state.Fit).Select(PopulationWire.ToWire) : [] },
            Caveats = { state.Census.Caveats(state.Fit) },
            IsPartial = state.Census.IsPartial,
            IsShort = state.Census.IsShort,
        };
    }
}
