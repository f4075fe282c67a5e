using Fusion.Characterization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <param name="Passes">The newest, oldest first.</param>
/// <param name="Banks">As they stand after the last of them, heaviest first.</param>
internal sealed record ActivitiesView(string Object, IEnumerable<ActivityView> Passes, IEnumerable<BankView> Banks);

/// <param name="ExpertWeight">Within its bank.</param>
internal sealed record ActivityView(
    string TimeUtc,
    string Activity,
    double ActivityProbability,
    string Bank,
    double BankWeight,
    string Expert,
    double ExpertWeight
)
{
    public static ActivityView Of(ActivityVerdict v) =>
        new(v.Time.ToString(), v.Activity, v.Probability, v.Bank, v.BankWeight, v.Expert, v.ExpertWeight);
}

/// <summary>What one object has been doing, from its gating actor.</summary>
internal sealed class ActivityRoutes(Node node) : IRoutes
{
    private const int DefaultPasses = 1000;

    /// <summary>Bounds the size of one reply.</summary>
    private const int MaxPasses = 100_000;

    public void Map(IEndpointRouteBuilder api) =>
        api.MapGet("/objects/{id}/activity", GetAsync)
            .WithTags("Object")
            .WithSummary(
                "Whether it was coasting, thrusting or manoeuvring before each of its newest passes, "
                    + "and the weights of its banks and experts of dynamics."
            );

    private async Task<ActivitiesView> GetAsync([AsParameters] ObjectPath path, int? limit, CancellationToken cancel)
    {
        if (limit is < 0 or > MaxPasses)
        {
            throw new InputException("limit", $"it is not between 0 and {MaxPasses:N0}");
        }

        string name = await node.ObjectMeantAsync(path.Name, cancel);
        TrackerAnswer tracked = await node.Context.Catalogue.TrackAsync(name, cancel);
        ImmutableArray<Activity> passes = await node.ActivitiesAsync(tracked.Track, hasGate: true, cancel);
        if (passes.IsEmpty)
        {
            throw path.NotFound("used pass of");
        }

        IEnumerable<BankView> banks =
            from bank in passes[^1].ByBank()
            let experts = bank.Experts.Select(expert => new ExpertView(expert.Expert, expert.Weight))
            select new BankView(bank.Bank, bank.Weight, experts);
        return new(
            name,
            passes.TakeLast(limit ?? DefaultPasses).Select(pass => ActivityView.Of(pass.Verdict())),
            banks
        );
    }
}
