// The one list of the services that follow a user's access. No other subject's file names any of them.
import type { Database, Subscriber } from './database.ts'
import { discordSubscriber } from './records/discord.marks.ts'

const SUBSCRIBERS = [discordSubscriber]

/** All of them, as one. */
export function createSubscribers(database: Pick<Database, 'sql' | 'among'>): Subscriber {
  const subscribers = SUBSCRIBERS.map((create) => create(database))
  return {
    accessChanged(writer, userIds, at) {
      for (const subscriber of subscribers) subscriber.accessChanged(writer, userIds, at)
    },
    userBanned(writer, userId, at) {
      for (const subscriber of subscribers) subscriber.userBanned(writer, userId, at)
    },
    deletingUser(writer, userId, at) {
      for (const subscriber of subscribers) subscriber.deletingUser(writer, userId, at)
    },
    listStaleRows: (endedBefore) => subscribers.flatMap((subscriber) => subscriber.listStaleRows(endedBefore)),
    receivers: subscribers.flatMap(({ receivers }) => receivers),
  }
}
