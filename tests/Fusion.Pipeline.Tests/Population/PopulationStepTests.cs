using Fusion.Astrodynamics;
using Fusion.Formats;
using Fusion.Population;
using Fusion.Tracking;

namespace Fusion.Pipeline.Tests;

public class PopulationStepTests
{
    private static readonly NodeSettings Settings = new(new());
    private readonly PopulationStep _step = new();

    [Fact]
    public void A_forecast_is_published_when_the_census_changes_and_says_how_little_it_knows()
    {
        V1.TrackReport[] reports =
        [
            Report("a", 825, "derelict"),
            Report("b", 825, ""),
            Report("high", 20_000, "active"),
        ];
        var (state, output, shard) = Advance(_step.Initial, new(), reports);
        V1.Publication record = Assert.Single(output.Publications);
        V1.PopulationForecast forecast = V1.PopulationForecast.Parser.ParseFrom(record.Value);
        Assert.Equal(
            ("population", true, true, 101),
            (record.Topic, forecast.IsPartial, forecast.IsShort, forecast.Years.Count)
        );
        Assert.Equal(
            (2030, 0, 1, 1),
            (
                forecast.Years[0].Year,
                forecast.Years[0].Active.Sum(),
                forecast.Years[0].Derelict[12],
                forecast.Years[0].Debris[12]
            )
        );
        Assert.Contains(forecast.Caveats, caveat =>
            caveat.StartsWith("Unknown class: 1 of 2", StringComparison.Ordinal)
        );

        Assert.Empty(Advance(state, shard, Report("a", 826, "derelict")).Output.Publications);
        reports[0].Status = V1.Status.Decayed;
        Assert.Equal(0, Advance(state, shard, reports[0]).State.Census.Count().Total(Species.Derelict));
    }

    [Fact]
    public void The_answer_is_the_same_however_the_reports_were_batched_and_after_a_restart()
    {
        V1.TrackReport[] reports =
        [
            .. from year in Enumerable.Range(2030, 3)
            from i in Enumerable.Range(0, 4)
            select Report($"{year}-{i}", 525 + 100 * i, "derelict", year),
        ];
        PopulationState Run(int size, bool restart) =>
            reports
                .Chunk(size)
                .Aggregate(_step.Initial, (state, chunk) =>
                    Advance(restart ? _step.Load(_step.Save(state)) : state, new(), chunk).State
                );
        PopulationState whole = Run(4, restart: false),
            pieces = Run(1, restart: true);
        Assert.NotEmpty(whole.Fit.Coefficients);
        Assert.Equal(_step.Save(whole), _step.Save(pieces));
        Assert.Equal(_step.Answer(whole, new()), _step.Answer(pieces, new()));
    }

    [Fact]
    public async Task A_run_writes_the_census_of_its_catalogue()
    {
        using var scratch = new Scratch();
        using (var folder = new ResultFolder(scratch.Folder))
        {
            var job = new FiniteJob(Settings);
            await job.RunAsync(
                job.Feed([new PriorItem(Prior("a", 525, "active")), new PriorItem(Prior("b", 975, "debris"))]),
                new([]),
                folder
            );
            folder.Commit();
        }

        Counts census = CountsTable.Read(InputFile.FromPath(scratch[CountsTable.Name])).Tallies[0].Mean;
        Assert.Equal((1, 1, 2), (census[6, Species.Active], census[15, Species.Debris], census.Values.Sum()));
        Assert.StartsWith("Partial census", await File.ReadAllTextAsync(scratch["population-notes.txt"]));
    }

    [Fact]
    public async Task A_history_of_counts_corrects_the_forecast_from_the_first_day()
    {
        // Ten pieces of debris are newly catalogued in each year, which no collision explains.
        const int shell = 20;
        ImmutableArray<Tally> history =
        [
            .. Enumerable
                .Range(2022, 8)
                .Select(year => new Tally(
                    year,
                    new(Shells.Standard) { [shell, Species.Debris] = 400 + 10 * (year - 2022) }
                )),
        ];
        V1.TrackReport[] reports = [.. Enumerable.Range(0, 47).Select(i => Report($"{i}", 1225, "debris"))];
        PopulationState plain = Advance(_step.Initial, new(), reports).State;
        var given = new V1.StageInput
        {
            Mark = new() { Sequence = 2 },
            CensusHistory = history.ToHistory(),
        };
        PopulationState told = PopulationStep.Advance(plain, given, []).State;
        var forecast = (V1.PopulationForecast)_step.Answer(told, new());

        // The census is a tenth of that catalogue.
        Assert.InRange(((V1.PopulationForecast)_step.Answer(plain, new())).Years[10].Debris[shell], 44, 47);
        Assert.InRange(forecast.Years[10].Debris[shell], 52, 60);
        Assert.Contains(forecast.Caveats, caveat => caveat.Contains("10 % as many", StringComparison.Ordinal));
        Assert.Equal(forecast, _step.Answer(_step.Load(_step.Save(told)), new()));

        using var scratch = new Scratch();
        using (var folder = new ResultFolder(scratch.Folder))
        {
            var job = new FiniteJob(Settings);
            InputItem[] inputs = [new PriorItem(Prior("a", 1225, "debris")), new CensusHistoryItem(history[^2..])];
            await job.RunAsync(job.Feed(inputs), new([]), folder);
            folder.Commit();
        }

        Assert.Contains("it holds 2 of the 10 yearly", await File.ReadAllTextAsync(scratch["population-notes.txt"]));
    }

    [Fact]
    public void A_history_with_missing_shells_or_falling_years_is_refused()
    {
        ImmutableArray<Tally> falling = [new(2021, new(Shells.Standard)), new(2020, new(Shells.Standard))];
        Assert.Contains("must rise", falling.ToHistory().Fault());
        Assert.Contains("36 counts", new V1.CensusHistory { Years = { new V1.PopulationYear() } }.Fault());
    }

    /// <summary>One cycle, in which a shard gets some reports.</summary>
    private static (PopulationState State, V1.StageOutput Output, ShardState Shard) Advance(
        PopulationState state,
        ShardState shard,
        params V1.TrackReport[] reports
    )
    {
        long cycle = shard.Changes.Count + 1;
        shard = shard.After(
            new()
            {
                Cycle = cycle,
                Entries = { reports.Select(report => CatalogueEntries.After(null, report, fromStep: false)) },
            }
        );
        var change = (V1.CensusChange)
            ShardAnswers.Changes(shard, new() { Cycle = cycle, Part = V1.ChangeQuery.Types.Part.Census });
        var (next, output) = PopulationStep.Advance(state, new() { Mark = new() { Sequence = cycle } }, [change]);
        return (next, output, shard);
    }

    private static Prior Prior(string name, double heightKm, string kind, int year = 2030) =>
        new(name)
        {
            State = Equinoctial
                .FromKeplerian(Constants.EarthRadius + 1000 * heightKm, 0.001, 2.5, 1, 2, 3)
                .ToState(Epoch.Parse($"{year}-06-01")),
            Class = kind,
        };

    private static V1.TrackReport Report(string name, double heightKm, string kind, int year = 2030) =>
        new()
        {
            Object = name,
            Class = kind,
            Belief = Prior(name, heightKm, kind, year).Start(Settings.Tracking)!.Summary().ToWire(),
        };
}
