using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using Confluent.Kafka;

namespace Fusion.Pipeline;

/// <summary>The topics beside the log, to which results are published. Each is made when it is first needed.</summary>
/// <param name="describes">The broker gives topics' settings, so it is worth asking for their size limits.</param>
internal sealed class ResultTopics(KafkaSettings settings, KafkaTopics topics, bool patient, bool describes)
    : IDisposable
{
    private const int RecordsPerWrite = 5000;

    private readonly KafkaWriter _writer = new(settings, patient);
    private readonly ConcurrentDictionary<string, Lazy<Task>> _prepared = [];

    /// <summary>Completes once the records are on their topics.</summary>
    /// <param name="tooLarge">Told of one that the broker will never take, which must not hold up the rest.</param>
    /// <exception cref="IOException">The broker refuses them.</exception>
    public async Task PublishAsync(
        IEnumerable<V1.Publication> publications,
        Action<Outgoing> tooLarge,
        CancellationToken cancel
    )
    {
        foreach (V1.Publication[] chunk in publications.Chunk(RecordsPerWrite))
        {
            string[] lastWords = [.. chunk.Select(publication => publication.Topic).Distinct()];
            try
            {
                await Task.WhenAll(lastWords.Select(PrepareAsync)).WaitAsync(cancel);
                await _writer.WriteAsync([.. chunk.Select(ToRecord)], tooLarge, cancel);
            }
            catch (Exception error) when (error is IOException or InputException)
            {
                // The next try looks for the topics again, and makes one that has been deleted.
                foreach (string lastWord in lastWords)
                {
                    _prepared.TryRemove(lastWord, out _);
                }

                throw new IOException(error.Message, error);
            }
        }
    }

    public void Dispose() => _writer.Dispose();

    private Task PrepareAsync(string lastWord) =>
        _prepared.GetOrAdd(lastWord, word => new(() => Blocking.RunAsync(() => Prepare(word)))).Value;

    private void Prepare(string lastWord)
    {
        topics.FindOrCreate(lastWord);
        if (describes && topics.PolicyOf(settings.Topic(lastWord)) is { } policy)
        {
            _writer.LimitBatches(policy.MostBatchBytes);
        }
    }

    private Outgoing ToRecord(V1.Publication publication) =>
        new(
            new(settings.Topic(publication.Topic), Partition.Any),
            new()
            {
                Key = Encoding.UTF8.GetBytes(publication.Key),
                Value = publication.Value.ToByteArray(),
                Headers = new()
                {
                    { "type", Encoding.UTF8.GetBytes(publication.Type) },
                    { "sequence", Encoding.UTF8.GetBytes(publication.Sequence.ToString(CultureInfo.InvariantCulture)) },
                },
            }
        );
}
