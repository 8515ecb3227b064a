import { InputError } from '../../../common/errors.js';
import type { ListJobsRequest, ListJobsResponse } from '../../api/generated.js';
import type { JobState } from '../../state.js';
import type { Unary } from './calls.js';

const PAGE = { usual: 100, most: 500 };
const TOKEN = /^\d{15}-[0-9a-f]{16}$/;

/** A page starts after a place in the order, so jobs that come and go meanwhile do not shift it. */
const placeOf = ({ submittedAt, id }: JobState): string => `${String(submittedAt).padStart(15, '0')}-${id}`;

export const listJobs: Unary<ListJobsRequest, ListJobsResponse> = async (
  { board, notes },
  { pageSize, pageToken },
  signal,
) => {
  if (pageToken !== '' && !TOKEN.test(pageToken))
    throw new InputError('this page token is not from ListJobs');
  await board.refresh(signal);
  const rest = board
    .all()
    .reverse()
    .filter((state) => pageToken === '' || placeOf(state) < pageToken);
  const page = rest.slice(0, Math.min(pageSize || PAGE.usual, PAGE.most));
  return {
    jobs: page.map((state) => notes.describe(state)),
    nextPageToken: rest.length > page.length ? placeOf(page[page.length - 1]) : '',
  };
};
