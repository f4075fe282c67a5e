namespace Fusion.Pipeline;

internal static class Askings
{
    /// <summary>The answers in the order of the questions, which are started a bounded number ahead.</summary>
    public static IAsyncEnumerable<T> InOrder<T>(this IEnumerable<Task<T>> questions, int ahead) =>
        questions.ToAsyncEnumerable().InOrder(ahead);

    /// <inheritdoc cref="InOrder{T}(IEnumerable{Task{T}}, int)"/>
    public static async IAsyncEnumerable<T> InOrder<T>(this IAsyncEnumerable<Task<T>> questions, int ahead)
    {
        Queue<Task<T>> asked = [];
        await foreach (Task<T> question in questions)
        {
            asked.Enqueue(question);
            if (asked.Count == ahead)
            {
                yield return await asked.Dequeue();
            }
        }

        while (asked.TryDequeue(out Task<T>? answer))
        {
            yield return await answer;
        }
    }
}
