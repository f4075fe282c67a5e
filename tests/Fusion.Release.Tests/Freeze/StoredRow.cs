using Microsoft.Data.Sqlite;

namespace Fusion.Release.Tests;

/// <summary>An event or a snapshot in a state database.</summary>
/// <param name="Actor">Its kind of actor, such as "tracker".</param>
/// <param name="Message">Its protobuf name.</param>
internal sealed record StoredRow(string Actor, bool IsSnapshot, string Message, byte[] Bytes)
{
    public static List<StoredRow> Of(string folder)
    {
        using var database = new SqliteConnection(
            new SqliteConnectionStringBuilder
            {
                DataSource = Path.Combine(folder, "state.db"),
                Pooling = false,
            }.ToString()
        );
        database.Open();
        using var query = new SqliteCommand(
            "select persistence_id, 0, manifest, message, identifier from journal where not deleted union all "
                + "select persistence_id, 1, manifest, snapshot, serializer_id from snapshot",
            database
        );
        using SqliteDataReader reader = query.ExecuteReader();
        List<StoredRow> rows = [];
        while (reader.Read())
        {
            // From format version 2 on, a checksum follows the message.
            byte[] bytes = ((byte[])reader[3])[..^(reader.GetInt32(4) == Pipeline.RowSerializer.Id ? sizeof(uint) : 0)];
            rows.Add(new(reader.GetString(0).Split('-')[0], reader.GetBoolean(1), reader.GetString(2), bytes));
        }

        return rows;
    }
}
