import { runJob } from '../../lib/job/local/run.js';
import { jobFolder } from '../support/jobs.js';

export const HOSTILE = '</script><img src=x onerror=document.title=1><!--';

/** Four households, with a target that is named with HTML and cannot be met. */
export async function hostileRun(keys: object = {}) {
  const made = jobFolder(
    {
      'survey/household.csv': `household_id,household_weight,kind\n<i>1,10,${HOSTILE}\n2,10,a\n3,10,a\n4,0,b\n`,
      'survey/person.csv': 'person_id,person_household_id,age\n1,<i>1,30\n2,<i>1,4\n3,2,70\n4,3,40\n5,4,50\n',
      'targets.csv': [
        'variable,area,value,filter',
        'household_count,NH-01,100,',
        'household_count,NH-02,120,',
        `household_count,NH,500,"kind==""${HOSTILE}"""`,
      ].join('\n'),
    },
    { clones: 4, fit: { method: 'dense' }, ...keys },
  );
  return { folder: made.out(), run: await runJob(made.job, { out: made.out() }) };
}
