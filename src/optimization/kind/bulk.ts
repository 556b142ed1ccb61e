import { LINEAR_BULK } from '../model/linear-model';
import { estimatesOf } from './estimates';

LINEAR_BULK.provide({ estimatesOf });
