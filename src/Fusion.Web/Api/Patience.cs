using Microsoft.AspNetCore.Http;

namespace Fusion.Web;

/// <summary>
/// Actors are asked until they answer, which in an outage may be long. A read gives up with a 503 instead; writes and
/// downloads wait.
/// </summary>
internal static class Patience
{
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(30);

    public static async ValueTask<object?> FilterAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        int place = context.Arguments.Select(argument => argument is CancellationToken).ToList().IndexOf(true);
        if (place < 0 || !HttpMethods.IsGet(context.HttpContext.Request.Method))
        {
            return await next(context);
        }

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(context.HttpContext.RequestAborted);
        patience.CancelAfter(Longest);
        context.Arguments[place] = patience.Token;
        try
        {
            return await next(context);
        }
        catch (OperationCanceledException) when (!context.HttpContext.RequestAborted.IsCancellationRequested)
        {
            throw new TimeoutException(
                $"no answer within {Longest.TotalSeconds} s; /health says what the service is waiting for"
            );
        }
    }
}
