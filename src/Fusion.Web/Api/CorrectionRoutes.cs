using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Fusion.Web;

/// <summary>Previews, makes, lists and undoes corrections.</summary>
internal sealed class CorrectionRoutes(Service service) : IRoutes
{
    /// <summary>Newest first.</summary>
    public static async Task<IEnumerable<CorrectionEffect>> AllAsync(Node node, CancellationToken cancel) =>
        (await node.AskStepAsync<CorrectionBook, V1.CorrectionBook>(cancel))
            .Records.Reverse()
            .Select(CorrectionEffect.Of);

    public void Map(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder routes = api.MapGroup("/corrections").WithTags("Corrections");
        routes.MapGet("", ListAsync).WithSummary("Every correction, newest first, with its note and its effect.");
        routes
            .MapPost("", PostAsync)
            .WithSummary("Make a correction, and reply once it has taken effect. One that is refused changes nothing.");
        routes
            .MapPost("/preview", PreviewAsync)
            .WithSummary("What a correction would touch now, or why it would be refused.");
        routes.MapPost("/{number:long}/undo", UndoAsync).WithSummary("Undo a correction, by another.");
    }

    private async Task<Page<CorrectionEffect>> ListAsync([AsParameters] Paging paging, CancellationToken cancel) =>
        paging.Slice(await AllAsync(service.Node, cancel));

    private async Task<CorrectionEffect> PreviewAsync(CorrectionJson correction, CancellationToken cancel) =>
        CorrectionEffect.Of(await CorrectionSurvey.PreviewAsync(service.Node, correction.ToCorrection(), cancel));

    private Task<CorrectionEffect> UndoAsync(long number, CancellationToken cancel, string note = "") =>
        PostAsync(new("undo", Target: $"{number}", Note: note), cancel);

    private async Task<CorrectionEffect> PostAsync(CorrectionJson correction, CancellationToken cancel)
    {
        // What it is to mend may have been sent only a moment ago.
        await service.SettleAsync(cancel);
        RefuseIf((await PreviewAsync(correction, cancel)).Refusal);

        // Its source tells it from any other that is made meanwhile.
        string source = $"request {Guid.NewGuid().ToString()[..8]}";
        V1.Correction message = (correction.ToCorrection() with { Origin = new(source, 0) }).ToWire();
        IReadOnlyList<Rejection> rejected = await service.AppendAsync([new() { Correction = message }], source, cancel);
        RefuseIf(rejected is [var first] ? first.Reason : null);
        await service.SettleAsync(cancel);

        V1.CorrectionBook book = await service.Node.AskStepAsync<CorrectionBook, V1.CorrectionBook>(cancel);
        CorrectionEffect effect = CorrectionEffect.Of(book.Records.Last(record => record.Correction.Source == source));
        RefuseIf(effect.Refusal);
        return effect;

        static void RefuseIf(string? reason)
        {
            if (reason is not null)
            {
                throw new InputException("the correction is refused", reason);
            }
        }
    }
}
